"""The coded bytes of a file that may be far away, fetched as sparingly as the reader needs them."""

import io
import tempfile
from collections.abc import Callable
from typing import IO

from fsspec.caching import BaseCache
from fsspec.spec import AbstractBufferedFile

# The bytes at each offset where a walk through the headers had to read.
Headers = dict[int, bytes]

# Enough for the end of a frame, the start of the next, and its first block's header.
_HEADER = 32
_LEAST_FETCHED = 256
_MOST_AHEAD = 8 << 20
# Who reads a part looks at both its ends first, and then wants their blocks again.
_MOST_KEPT = 16 << 20


def stop_reading_ahead(file: IO[bytes]) -> None:
    """By default fsspec fetches megabytes for each header."""
    if isinstance(file, AbstractBufferedFile) and file.cache.name in ("readahead", "bytes"):
        file.cache = BaseCache(file.blocksize, file._fetch_range, file.size)


class _Spooled:
    """A stream that can seek, by keeping on the disk what it has given."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._kept = stream, tempfile.TemporaryFile()  # noqa: SIM115

    def _reach(self, end: float) -> int:
        length = self._kept.seek(0, io.SEEK_END)
        while length < end and (piece := self._stream.read(1 << 20)):
            length += self._kept.write(piece)
        return length

    def length(self) -> int:
        return self._reach(float("inf"))

    def fetch(self, start: int, size: int) -> bytes:
        self._reach(start + size)
        self._kept.seek(start)
        return self._kept.read(size)

    def close(self) -> None:
        self._kept.close()
        self._stream.close()


class CodedFile:
    """It owns `file`, and calls for a `stream` of the same bytes if that has no ranges.

    Known `headers` are not fetched. While `is_walking`, reads are short, and are added to them.
    """

    def __init__(self, file: IO[bytes], stream: Callable[[], IO[bytes]], headers: Headers) -> None:
        self._file, self._stream, self.headers = file, stream, headers
        is_stream = isinstance(file, AbstractBufferedFile) and file.size is None
        self._spooled = _Spooled(file) if is_stream else None
        self.is_walking = False
        self._position = 0
        self._kept: dict[int, bytes] = {}
        self._kept_size = 0
        # The stretch that has been fetched without a long gap.
        self._run = range(0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END and not self._spooled:
            self._file.seek(0, io.SEEK_END)
            self._position = self._file.tell()
        elif whence == io.SEEK_END and self._spooled:
            self._position = self._spooled.length()
        self._position = offset + (self._position if whence else 0)
        return self._position

    def _fetch(self, start: int, size: int) -> bytes:
        if self._spooled:
            return self._spooled.fetch(start, size)
        try:
            self._file.seek(start)
            # HTTP's files take a position past the end for a negative length, and that for all.
            return self._file.read(size) if start < getattr(self._file, "size", start + 1) else b""
        except ValueError as error:
            if "range request" not in str(error):
                raise
        self._spooled = _Spooled(self._stream())
        return self._spooled.fetch(start, size)

    def _take(self, start: int, size: int) -> bytes:
        for offset, piece in reversed(self._kept.items()):
            if offset <= start < offset + len(piece):
                return piece[start - offset : start - offset + size]
        # Reading ahead grows with the run, so it saves requests and never adds much to their bytes.
        is_run = self._run.stop <= start <= self._run.stop + (0 if self.is_walking else _HEADER)
        first = self._run.start if is_run else start
        piece = self._fetch(start, max(size, _LEAST_FETCHED) + min((start - first) // 8, _MOST_AHEAD))
        self._run = range(first, start + len(piece))
        self._kept_size += len(piece) - len(self._kept.pop(start, b""))
        self._kept[start] = piece
        while len(self._kept) > 1 and (self._kept_size > _MOST_KEPT or len(self._kept) > 64):
            self._kept_size -= len(self._kept.pop(next(iter(self._kept))))
        return piece[:size]

    def read(self, size: int, /) -> bytes:
        start = self._position
        piece = self.headers.get(start, b"")[:size]
        if not piece:
            piece = self._take(start, min(size, _HEADER) if self.is_walking else size)
            if self.is_walking and size >= _HEADER:
                self.headers[start] = piece
        self._position += len(piece)
        return piece

    def close(self) -> None:
        self._kept.clear()
        if self._spooled:
            self._spooled.close()
        self._file.close()
