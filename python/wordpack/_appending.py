"""Adding a stream to a file that has some."""

import builtins
import contextlib
import os
import warnings
from typing import IO

from ._errors import WordpackError
from ._raw import RawReader
from ._settings import MAGIC, is_wpk, settings_of


def _check(file: IO[bytes], name: object) -> None:
    position = file.tell()
    try:
        file.seek(0)
        if (head := file.read(len(MAGIC))) and (MAGIC.startswith(head) or is_wpk(head)):
            file.seek(0)
            RawReader(file, settings_of({}), False).length()
    except WordpackError as error:
        state = "unfinished" if error.kind == "truncated" else "damaged or unfinished"
        remedy = "what is appended to it can be read only with wordpack --salvage"
        warnings.warn(f"{name} is {state}, so {remedy}: {error}", stacklevel=4)
    finally:
        file.seek(position)


def warn_if_unfinished(file: IO[bytes]) -> None:
    """It reads the headers, where the file or its name lets it."""
    name = getattr(file, "name", None)
    with contextlib.suppress(OSError, AttributeError):
        if file.readable() and file.seekable():
            _check(file, name or "the file")
        elif isinstance(name, str | bytes) and os.path.isfile(name):
            with builtins.open(name, "rb") as again:
                _check(again, os.fsdecode(name))
