"""Wins back what frequent flushes have cost, by coding a finished stream again in whole blocks.

The new file takes the old one's name only once it is on the disk, and only if nobody else has the old one open, which
Linux alone tells. In any other case, and on any error, the old file stays, and it is complete.
"""

import contextlib
import os
import pathlib
import shutil
import signal
import sys
from collections.abc import Iterator
from typing import IO

from ._errors import WordpackError
from ._native import Coder, Settings
from ._raw import RawReader

if sys.platform == "linux":
    import fcntl

_PIECE = 1 << 20


@contextlib.contextmanager
def _alone_with(path: str, descriptor: int, size: int) -> Iterator[os.stat_result]:
    """Raises OSError unless the file has this one name, descriptor and size. Meanwhile, who opens it has to wait."""
    # One who does raises a signal here, which must be one that does nothing.
    fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
    fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_WRLCK)
    try:
        status = os.fstat(descriptor)
        if (status.st_nlink, status.st_size) != (1, size) or not os.path.samestat(status, os.lstat(path)):
            raise OSError("the file is shared")
        yield status
    finally:
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)


def _copy(path: str, stream: range, settings: Settings, new: IO[bytes]) -> None:
    with open(path, "rb") as old:
        for offset in range(0, stream.start, _PIECE):
            new.write(old.read(min(_PIECE, stream.start - offset)))
        plain, coder = RawReader(old, settings, False), Coder(settings, True)
        while piece := plain.read(_PIECE):
            new.write(coder.write(piece))
        new.write(coder.finish(b""))
    new.flush()


def _replace(path: str, descriptor: int, stream: range, settings: Settings) -> None:
    with _alone_with(path, descriptor, stream.stop) as status:
        folder = os.path.dirname(path)
    # The wordpack command knows such a name, and by the lock that it is not abandoned.
    temporary = os.path.join(folder, f".wordpack-{os.urandom(8).hex()}")
    with contextlib.ExitStack() as stack:
        new = stack.enter_context(open(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"))
        stack.callback(pathlib.Path(temporary).unlink, missing_ok=True)
        stack.callback(os.close, folder_descriptor := os.open(folder, os.O_RDONLY))
        fcntl.flock(new, fcntl.LOCK_EX)
        _copy(path, stream, settings, new)
        os.fchown(new.fileno(), status.st_uid, status.st_gid)
        shutil.copystat(path, temporary)
        os.fsync(new.fileno())
        with _alone_with(path, descriptor, stream.stop):
            os.replace(temporary, path)
        os.fsync(folder_descriptor)


def repack(path: str, descriptor: int, stream: range, settings: Settings) -> None:
    """`stream` is the end of the file, which is open as `descriptor`."""
    if sys.platform == "linux" and settings.may_be_one_frame():
        with contextlib.suppress(OSError, WordpackError):
            _replace(path, descriptor, stream, settings)
