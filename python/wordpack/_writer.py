"""Codes what is written to a file, from any number of threads."""

import errno
import io
import sys
import threading
from collections import deque
from collections.abc import Callable
from typing import IO

from ._native import Coder, Settings
from ._repack import repack

# A longer block is nearly as good as a full one.
_SHORT_BLOCK = 1 << 20


class Writer:
    """With a `path`, the file is a regular one of its own, whose stream starts at its present end."""

    def __init__(self, file: IO[bytes], settings: Settings, path: str | None) -> None:
        self._file, self._settings, self._path = file, settings, path
        self._start = self._end = file.tell() if path else 0
        self._coder = Coder(settings, True)
        self._lock = threading.RLock()
        self._unwritten: deque[bytes] = deque()
        self._is_busy = self._is_closed = self._has_failed = False
        self._flushed_at = self._short_blocks = self._in_short_blocks = 0

    @property
    def position(self) -> int:
        return self._coder.position

    def _code(self, step: Callable[[bytes], bytes], plain: bytes) -> None:
        """The caller holds the lock."""
        if self._is_closed:
            raise ValueError("I/O operation on closed file")
        if self._is_busy:
            raise RuntimeError("reentrant call inside a WordpackFile")
        if self._has_failed:
            raise OSError("an earlier write has failed, and the stream is unfinished")
        try:
            self._is_busy = True
            # KeyboardInterrupt mostly comes as the coder returns. Within one call, it cannot lose the result.
            self._unwritten.extend(filter(None, map(step, [plain])))
            while self._unwritten:
                # After an error nobody knows how much was written, so nothing that followed could be decoded.
                self._has_failed = True
                self._pass_on(self._unwritten.popleft())
                self._has_failed = False
        finally:
            self._is_busy = False

    def _pass_on(self, coded: bytes) -> None:
        self._end += len(coded)
        while coded:
            # A raw file may take only a part, and others need not count at all.
            count = self._file.write(coded)
            if count is None and isinstance(self._file, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "the file must be one that blocks")
            coded = b"" if count is None else coded[count:]

    def _end_block(self, step: Callable[[bytes], bytes]) -> None:
        start = self._end
        self._code(step, b"")
        if 0 < self.position - self._flushed_at < _SHORT_BLOCK:
            self._short_blocks += 1
            self._in_short_blocks += self._end - start
        self._flushed_at = self.position

    def _turn(self) -> "threading.RLock":
        # At shutdown, a thread that holds the lock never runs again.
        if sys.is_finalizing():
            if not self._lock.acquire(blocking=False):
                raise RuntimeError("a daemon thread was stopped while it wrote to this file")
            self._lock.release()
        return self._lock

    def write(self, plain: bytes) -> None:
        if self._has_failed or not self._coder.put_by(plain):
            with self._turn():
                self._code(self._coder.write, plain)

    def flush(self) -> None:
        with self._turn():
            self._end_block(self._coder.drain)
            if hasattr(self._file, "flush"):
                self._file.flush()

    def finish(self) -> None:
        """A second call does nothing."""
        with self._turn():
            if self._is_closed:
                return
            self._end_block(self._coder.finish)
            self._is_closed = True
            # The whole file is written again, so that must pay.
            if self._path and self._short_blocks > 1 and 8 * self._in_short_blocks >= self._end:
                self._file.flush()
                repack(self._path, self._file.fileno(), range(self._start, self._end), self._settings)
