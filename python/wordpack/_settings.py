"""The keywords, and other things that all parts share."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

from ._dictionary import Dictionary
from ._native import Settings

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

MAGIC = b"\xb7WPK"
_PRESET_EXTREME = 1 << 31
_USUAL_WINDOW = 512 << 20


class Keywords(TypedDict, total=False):
    level: int | None
    preset: int | None
    compresslevel: int | None
    stages: str | Sequence[str] | None
    threads: int
    block_size: int | None
    memory: int | None
    max_output: int | None
    long: bool | int | None
    patch_from: str | bytes | os.PathLike[str] | os.PathLike[bytes] | None
    rsyncable: bool
    dictionary: Dictionary | None


def is_short_frame(head: bytes) -> bool:
    return len(head) > 1 and head[0] == MAGIC[0] and 0x10 <= head[1] < 0x20 and head[1] % 8 < 7


def is_wpk(head: bytes) -> bool:
    """`head` has as many bytes as MAGIC, or all there are."""
    return head == MAGIC or is_short_frame(head)


def _level_of(keywords: Keywords) -> int | None:
    level, preset, compresslevel = keywords.get("level"), keywords.get("preset"), keywords.get("compresslevel")
    if [level, preset, compresslevel].count(None) < 2:
        raise TypeError("level, preset and compresslevel are one setting; pass only one of them")
    # The levels of lzma and gzip start at 0.
    other = compresslevel if preset is None else preset & ~_PRESET_EXTREME
    return level if other is None else other or 1


def settings_of(keywords: Keywords) -> Settings:
    for name in keywords.keys() - Keywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    stages = keywords.get("stages")
    names = stages.split(",") if isinstance(stages, str) else list(stages or [])
    long, reference = keywords.get("long"), keywords.get("patch_from")
    window = _USUAL_WINDOW if long is True else None if long is False else long
    # Each stream opens it anew, perhaps when the working folder is another.
    path = None if reference is None else os.path.join(os.getcwd(), os.fsdecode(reference))
    dictionary = keywords.get("dictionary")
    if not isinstance(dictionary, Dictionary | None):
        raise TypeError(f"dictionary must be a wordpack.Dictionary, not {type(dictionary).__name__}")
    try:
        return Settings(
            names,
            _level_of(keywords),
            keywords.get("threads", 0),
            keywords.get("block_size"),
            keywords.get("memory"),
            keywords.get("max_output"),
            (window, path, bool(keywords.get("rsyncable")), dictionary._loaded if dictionary else None),
        )
    except OverflowError as error:
        raise ValueError(f"a size or a count is out of range: {error}") from None


def refuse_the_reference(output: str | bytes, keywords: Keywords) -> None:
    """Opening it for writing would destroy what the patch is made from."""
    reference = keywords.get("patch_from")
    if reference is not None and os.path.exists(output) and os.path.samefile(output, reference):
        raise ValueError(f"{os.fsdecode(output)} is the reference of patch_from, which is never written")


def frozen(data: "ReadableBuffer") -> bytes:
    """Bytes that no other thread can change while the GIL is released."""
    return data if type(data) is bytes else memoryview(data).tobytes()
