"""Codes what is written to a file, from any number of threads, and of processes that were forked."""

import contextlib
import errno
import io
import os
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable
from typing import IO

from ._native import Coder, Settings

# A writer that shares its file ends a frame once it holds this many coded bytes.
_LONGEST_HELD = 16 << 20


class Writer:
    """After a fork, both processes have the file, and neither knows what the other writes to it.

    So the frame is ended before the fork, and from then on each process writes only whole frames, each in one call.
    """

    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._file, self._settings = file, settings
        self._coder = Coder(settings, True)
        self._lock = threading.RLock()
        self._unwritten: deque[bytes] = deque()
        self._is_busy = self._is_closed = self._has_failed = self._is_shared = False
        self._in_earlier_frames = 0
        if settings.may_be_one_frame() and _has_descriptor(file):
            _SHAREABLE.add(self)

    @property
    def position(self) -> int:
        return self._in_earlier_frames + self._coder.position

    def _code(self, step: Callable[[bytes], bytes], plain: bytes, *, may_hold: bool = False) -> None:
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
            if self._unwritten and not may_hold:
                # After an error nobody knows how much was written, so nothing that followed could be decoded.
                self._has_failed = True
                self._pass_on(b"".join(self._unwritten))
                self._unwritten.clear()
                self._has_failed = False
        finally:
            self._is_busy = False

    def _pass_on(self, coded: bytes) -> None:
        while coded:
            # A raw file may take only a part, and others need not count at all.
            count = self._file.write(coded)
            if count is None and isinstance(self._file, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "the file must be one that blocks")
            coded = b"" if count is None else coded[count:]

    def _end_frame(self) -> None:
        """The caller holds the lock."""
        coder = self._coder

        def finish_unless_empty(plain: bytes) -> bytes:
            coded = coder.finish(plain)
            return coded if coder.position > 0 else b""

        self._code(finish_unless_empty, b"")
        self._in_earlier_frames, self._coder = self.position, Coder(self._settings, True)
        self._file.flush()

    def _turn(self) -> "threading.RLock":
        # At shutdown, a thread that holds the lock never runs again.
        if sys.is_finalizing():
            if not self._lock.acquire(blocking=False):
                raise RuntimeError("a daemon thread was stopped while it wrote to this file")
            self._lock.release()
        return self._lock

    def write(self, plain: bytes) -> None:
        if self._has_failed or self._is_shared or not self._coder.put_by(plain):
            with self._turn():
                self._code(self._coder.write, plain, may_hold=self._is_shared)
                if self._is_shared and sum(map(len, self._unwritten)) > _LONGEST_HELD:
                    self._end_frame()

    def flush(self) -> None:
        with self._turn():
            if self._is_shared:
                self._end_frame()
                return
            self._code(self._coder.drain, b"")
            if hasattr(self._file, "flush"):
                self._file.flush()

    def finish(self) -> None:
        """A second call does nothing."""
        with self._turn():
            if self._is_closed:
                return
            # A file must hold at least one frame, even if that is empty.
            if self._is_shared and self.position > 0:
                self._end_frame()
            else:
                self._code(self._coder.finish, b"")
            self._is_closed = True

    def share(self) -> None:
        """The caller holds the lock."""
        if not (self._is_closed or self._has_failed):
            self._is_shared = True
            self._end_frame()


def _has_descriptor(file: IO[bytes]) -> bool:
    try:
        return file.fileno() >= 0
    except (AttributeError, OSError):
        return False


_SHAREABLE: "weakref.WeakSet[Writer]" = weakref.WeakSet()
_FORKING = threading.local()


def _before_fork() -> None:
    _FORKING.writers = []
    # Threads that fork at the same time take the locks in the same order.
    for writer in sorted(_SHAREABLE, key=id):
        writer._lock.acquire()
        _FORKING.writers.append(writer)
    # One writer's error must not keep the others from their turn.
    with contextlib.ExitStack() as all_of_them:
        for writer in _FORKING.writers:
            all_of_them.callback(writer.share)


def _after_fork() -> None:
    while _FORKING.writers:
        _FORKING.writers.pop()._lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
