"""The keywords, and other things that all parts share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

from ._native import Settings

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

MAGIC = b"\xb7WPK"


class Keywords(TypedDict, total=False):
    level: int | None
    stages: str | Sequence[str] | None
    threads: int
    block_size: int | None
    memory: int | None
    max_output: int | None


def settings_of(keywords: Keywords) -> Settings:
    for name in keywords.keys() - Keywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    stages = keywords.get("stages")
    names = stages.split(",") if isinstance(stages, str) else list(stages or [])
    try:
        return Settings(
            names,
            keywords.get("level"),
            keywords.get("threads", 0),
            keywords.get("block_size"),
            keywords.get("memory"),
            keywords.get("max_output"),
        )
    except OverflowError as error:
        raise ValueError(f"a size or a count is out of range: {error}") from None


def frozen(data: "ReadableBuffer") -> bytes:
    """Bytes that no other thread can change while the GIL is released."""
    return data if type(data) is bytes else memoryview(data).tobytes()
