"""Dictionaries, in the manner of compression.zstd."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_USUAL_SIZE = 110 << 10


class Dictionary:
    """What was learned of some texts, for short ones like them to start from. Threads may share it.

    It is made of the bytes that `train` or `wordpack --train` has given. It holds pieces of its samples, so it is as
    private as they are.
    """

    __module__ = "wordpack"

    def __init__(self, dict_content: "ReadableBuffer") -> None:
        self._content = bytes(memoryview(dict_content))
        self._loaded = _native.Loaded(self._content)

    @property
    def dict_content(self) -> bytes:
        """The bytes to store."""
        return self._content

    @property
    def dict_id(self) -> int:
        """The number by which messages name it."""
        return self._loaded.id

    def __reduce__(self) -> tuple[type["Dictionary"], tuple[bytes]]:
        return type(self), (self._content,)

    def __repr__(self) -> str:
        return f"<wordpack.Dictionary {self.dict_id:06x} of {len(self._content)} bytes>"


def train(samples: Iterable["ReadableBuffer"], dict_size: int = _USUAL_SIZE) -> Dictionary:
    """Makes a dictionary of at most `dict_size` bytes. A sample of over 64 KiB is cut into its lines or records."""
    if isinstance(samples, str | bytes | bytearray | memoryview):
        raise TypeError("samples must be several texts; put a single one in a list")
    texts = [sample if type(sample) is bytes else bytes(memoryview(sample)) for sample in samples]
    return Dictionary(_native.train(texts, max(dict_size, 0)))
