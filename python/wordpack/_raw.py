"""The plain bytes of a coded file, as a raw stream that can seek."""

import contextlib
import io
import os
import sys
from typing import IO, TYPE_CHECKING, Protocol

from ._errors import WordpackError
from ._native import Reader, Settings
from ._settings import MAGIC, is_wpk

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# So much is copied at a time, which stays in the cache.
_PIECE = 128 << 10


class Source(Protocol):
    """Coded bytes as the native reader takes them."""

    def read(self, size: int, /) -> bytes: ...
    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int: ...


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


class _Seeking:
    """A file whose seek need not say where it went."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.read = file.read

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position: int | None = self._file.seek(offset, whence)
        return self._file.tell() if position is None else position


class _Eager:
    """Reads what a pipe or a socket has, and does not wait for more. `head` was taken off it before."""

    def __init__(self, file: IO[bytes], head: bytes) -> None:
        self._read = file.read1 if isinstance(file, io.BufferedReader) else file.read
        self._head = io.BytesIO(head)

    def read(self, size: int, /) -> bytes:
        return self._head.read(size) or self._read(size)


class RawReader(io.RawIOBase):
    """A .wpk file is read block by block, at any position. Any other starts over to go back, as in lzma."""

    def __init__(self, file: IO[bytes], settings: Settings, is_own: bool) -> None:
        self._settings = settings
        self._source: Source | None = None
        self._start, head = 0, b""
        if hasattr(file, "seekable") and file.seekable():
            is_regular = is_own and hasattr(os, "pread") and os.path.isfile(file.fileno())
            source: Source = _Window(file.fileno()) if is_regular else _Seeking(file)
            self._start = source.seek(0, io.SEEK_CUR)
            while len(head) < len(MAGIC) and (piece := source.read(len(MAGIC) - len(head))):
                head += piece
            # Some streams say that they can seek, and cannot.
            with contextlib.suppress(OSError, ValueError):
                source.seek(self._start)
                self._source = source
        self._stream = _Eager(file, head)
        self._by_blocks = bool(self._source and settings.may_be_one_frame() and is_wpk(head))
        self._position = self._known_length = 0
        self._rewind()

    def _rewind(self) -> None:
        if self._source:
            self._source.seek(self._start)
        self._reader: Reader | None = Reader(self._source or self._stream, self._settings, self._by_blocks)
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
        room = memoryview(buffer).cast("B")
        piece = self._read(min(len(room), _PIECE))
        room[: len(piece)] = piece
        return len(piece)

    def _read(self, limit: int) -> bytes:
        piece = self._current().read(limit)
        self._position += len(piece)
        return piece

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._read(sys.maxsize), b""))

    def _clamped(self, target: int) -> int:
        if target > max(self._known_length, self._position):
            try:
                self._known_length = self._current().seek(None)
            except WordpackError:
                # The blocks before the damage can still be read.
                return target
            return min(target, self._known_length)
        return target

    def length(self) -> int:
        """The plain bytes in all. A file that is cut short raises, and does not pass for a shorter one."""
        position = self._position
        try:
            length = self._go_to(None)
            self._read(1)
            return length
        finally:
            self._go_to(position)

    def _go_to(self, target: int | None) -> int:
        """None is the end."""
        if self._by_blocks:
            self._position = self._current().seek(target and self._clamped(target))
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
