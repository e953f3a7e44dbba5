"""The suffix .wpk for fsspec's compression="infer"."""

import contextlib
from typing import IO, Any

from ._file import WordpackFile


class ShownPlain(WordpackFile):
    """A file of wpk://, which is plain text whatever its name."""


def _wrap(file: IO[bytes], mode: str = "rb", **keywords: Any) -> WordpackFile:
    return file if isinstance(file, ShownPlain) else WordpackFile(file, mode, **keywords)


def register() -> None:
    """Fsspec has no entry point for codecs, so it is imported here if it is installed."""
    with contextlib.suppress(ImportError):
        from fsspec.compression import register_compression

        register_compression("wpk", _wrap, "wpk", force=True)
