"""Coding of bytes in memory, at once or piece by piece."""

import functools
import threading
from collections.abc import Generator, Hashable
from typing import TYPE_CHECKING, Final, Unpack, cast

from ._native import Coder, Messages
from ._settings import MAGIC, Keywords, frozen, is_short_frame, settings_of

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Of a format without blocks, so much is decoded at a time while the output is limited.
_PIECE = 1024
# What the start of a frame of version 2 has more than one of version 1.
_HISTORY_FIELDS = 28
# From this first byte on, it has the block's coded length in it.
_BRIEF = 208


@functools.lru_cache(maxsize=8, typed=True)
def _kept_coders(compresses: bool, **keywords: Unpack[Keywords]) -> Messages:
    return Messages(settings_of(keywords), compresses)


def _code(compresses: bool, data: "ReadableBuffer", keywords: Keywords) -> bytes:
    """Setting up would take longer than coding a message, so coders are kept, unless they have a history or stages."""
    if not keywords.keys().isdisjoint(("stages", "patch_from", "long")):
        return Messages(settings_of(keywords), compresses).code(frozen(data))
    return _kept_coders(compresses, **cast("dict[str, Hashable]", keywords)).code(frozen(data))


def compress(data: "ReadableBuffer", **keywords: Unpack[Keywords]) -> bytes:
    """Returns what the wordpack command makes of `data`."""
    return _code(True, data, keywords)


def decompress(data: "ReadableBuffer", **keywords: Unpack[Keywords]) -> bytes:
    """Returns the plain bytes of `data`, which may be several streams in a row."""
    return _code(False, data, keywords)


class WordpackCompressor:
    """Compresses piece by piece. The result does not depend on how the input is cut, but for where it is flushed."""

    __module__ = "wordpack"

    CONTINUE: Final = 0
    FLUSH_BLOCK: Final = 1
    FLUSH_FRAME: Final = 2

    def __init__(self, **keywords: Unpack[Keywords]) -> None:
        self._settings = settings_of(keywords)
        self._coder: Coder | None = Coder(self._settings, True)

    def _open_coder(self) -> Coder:
        if self._coder is None:
            raise ValueError("the compressor has been flushed")
        return self._coder

    def compress(self, data: "ReadableBuffer", mode: int = CONTINUE) -> bytes:
        """Takes `data`, and returns the output that is ready, which is often none.

        After FLUSH_BLOCK all the output so far can be decoded. FLUSH_FRAME ends the stream, and begins another.
        """
        coder = self._open_coder()
        if mode == self.CONTINUE:
            return coder.write(frozen(data))
        if mode == self.FLUSH_BLOCK:
            return coder.drain(frozen(data))
        if mode != self.FLUSH_FRAME:
            raise ValueError(f"invalid mode: {mode!r}")
        coded, self._coder = coder.finish(frozen(data)), Coder(self._settings, True)
        return coded

    def flush(self, mode: int | None = None) -> bytes:
        """Ends the stream for good, and returns the rest of it. With a `mode` it does as `compress` does."""
        if mode is not None:
            return self.compress(b"", mode)
        coder, self._coder = self._open_coder(), None
        return coder.finish(b"")


def _varint() -> Generator[int, bytes, int]:
    number = 0
    for shift in range(0, 70, 7):
        (byte,) = yield 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number


def _frame() -> Generator[int, bytes, None]:
    """Asks for each part of a .wpk frame in turn, by its length, and is sent its last byte."""
    if is_short_frame(MAGIC[:1] + (yield 2)):
        yield from _varint()
        yield 4 + (yield from _varint())
        return
    version = yield len(MAGIC) - 1
    yield 1 + (_HISTORY_FIELDS if version == b"\2" else 0)
    while first := ord((yield 1)):
        yield from _varint()
        coded_len = first - _BRIEF if first >= _BRIEF else (yield from _varint())
        yield 4 + coded_len
    yield from _varint()


class WordpackDecompressor:
    """Decompresses one stream piece by piece.

    `eof` tells that a .wpk stream has ended, and `unused_data` is what came after it. `needs_input` is false while more
    can be had without more input. Other formats, and chains, have no end mark: call `flush` after their last bytes.
    """

    __module__ = "wordpack"

    def __init__(self, **keywords: Unpack[Keywords]) -> None:
        settings = settings_of(keywords)
        self._coder = Coder(settings, False)
        self._parts = _frame() if settings.may_be_one_frame() else None
        self._wanted = next(self._parts) if self._parts else 0
        self._lock = threading.RLock()
        self._is_new = True
        self._has_ended = False
        self._input = memoryview(b"")
        self._output = bytearray()
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def _take(self, is_limited: bool) -> bytes:
        """Takes input up to the end of the frame or, if `is_limited`, of its next part."""
        if self._is_new and self._input[0] != MAGIC[0]:
            self._parts = None
        self._is_new = False
        count = 0 if self._parts else _PIECE if is_limited else len(self._input)
        while self._parts and count < len(self._input) and not self._has_ended and not (is_limited and count):
            step = min(self._wanted, len(self._input) - count)
            count, self._wanted = count + step, self._wanted - step
            if self._wanted == 0:
                try:
                    self._wanted = self._parts.send(bytes(self._input[count - 1 : count]))
                except StopIteration:
                    self._has_ended = True
        taken, self._input = bytes(self._input[:count]), self._input[count:]
        return taken

    def decompress(self, data: "ReadableBuffer", max_length: int = -1) -> bytes:
        """Takes `data`, and returns the plain bytes that are ready: at most `max_length`, unless that is negative."""
        with self._lock:
            return self._decompress(frozen(data), max_length)

    def _decompress(self, piece: bytes, max_length: int) -> bytes:
        if self.eof:
            raise EOFError("already at the end of the stream")
        if piece:
            self._input = memoryview(bytes(self._input) + piece)
        while self._input and not self._has_ended and not 0 <= max_length <= len(self._output):
            taken = self._take(max_length >= 0)
            self._output += self._coder.finish(taken) if self._has_ended else self._coder.drain(taken)
        ready = bytes(self._output if max_length < 0 else self._output[:max_length])
        del self._output[: len(ready)]
        self.eof = self._has_ended and not self._output
        self.needs_input = not (self._has_ended or self._output or self._input)
        self.unused_data = bytes(self._input) if self.eof else b""
        return ready

    def flush(self) -> bytes:
        """Returns all that is left, and raises EOFError if the stream is cut short."""
        with self._lock:
            rest = b"" if self.eof else self.decompress(b"")
            if not self.eof:
                rest += self._coder.finish(b"")
                self.eof, self.needs_input = True, False
            return rest
