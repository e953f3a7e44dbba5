"""The plain bytes of a coded file, as a raw stream that can seek."""

import io
import os
import sys
from typing import IO, TYPE_CHECKING

from ._native import Reader, Settings
from ._settings import MAGIC

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class _Window:
    """A file with a position of its own. The system's is shared with every child of a fork."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._position = 0

    def read(self, size: int = -1, /) -> bytes:
        piece = os.pread(self._descriptor, size, self._position)
        self._position += len(piece)
        return piece

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (
            os.fstat(self._descriptor).st_size if whence == io.SEEK_END else self._position * whence
        )
        return self._position


class _Eager:
    """Reads what a pipe or a socket has, and does not wait for more."""

    def __init__(self, file: IO[bytes]) -> None:
        self.read = file.read1 if isinstance(file, io.BufferedReader) else file.read


class RawReader(io.RawIOBase):
    """A .wpk file is read block by block, at any position. Any other starts over to go back, as in lzma."""

    def __init__(self, file: IO[bytes], settings: Settings, is_own: bool) -> None:
        self._settings = settings
        self._file = file
        self._source: _Window | IO[bytes] | None = None
        if hasattr(file, "seekable") and file.seekable():
            is_regular = is_own and hasattr(os, "pread") and os.path.isfile(file.fileno())
            self._source = _Window(file.fileno()) if is_regular else file
        self._start = self._source.seek(0, io.SEEK_CUR) if self._source else 0
        self._by_blocks = bool(self._source and settings.may_be_one_frame() and self._source.read(len(MAGIC)) == MAGIC)
        self._position = 0
        self._rewind()

    def _rewind(self) -> None:
        if self._source:
            self._source.seek(self._start)
        self._reader: Reader | None = Reader(self._source or _Eager(self._file), self._settings, self._by_blocks)
        self._position, self._process = 0, os.getpid()

    def _current(self) -> Reader:
        if self._process != os.getpid() and self._source:
            position = self._position
            self._rewind()
            self.seek(position)
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        return self._reader

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._source is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        count = self._current().readinto(memoryview(buffer).cast("B"))
        self._position += count
        return count

    def _read(self, limit: int) -> bytes:
        piece = self._current().read(limit)
        self._position += len(piece)
        return piece

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._read(sys.maxsize), b""))

    def _go_to(self, target: int | None) -> int:
        """None is the end."""
        if self._by_blocks:
            self._position = self._current().seek(target)
            return self._position
        if target is not None and target < self._position:
            self._rewind()
        while self._read(sys.maxsize if target is None else target - self._position):
            pass
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid value for whence: {whence}")
        base = self._go_to(None) if whence == io.SEEK_END else self._position * whence
        return self._go_to(max(base + offset, 0))

    def close(self) -> None:
        self._reader = None
        super().close()
