"""Times short text through Python, beside zstandard and zlib. Usage: bench_short.py MESSAGES_FOLDER LOG..."""

import gzip
import io
import sys
import time
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import wordpack
import zstandard

RUNS = 7
FLUSHED_LINES = 3000
Code = Callable[[bytes], bytes]
Opener = Callable[..., Any]


def items(path: Path) -> list[bytes]:
    with path.open("rb") as file:
        return [file.read(int.from_bytes(length, "little")) for length in iter(partial(file.read, 4), b"")]


def ratios(works: Sequence[Callable[[], object]]) -> list[float]:
    """The speed of the first over that of each other. They take turns."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    ours, *theirs = map(min, zip(*([seconds(work) for work in works] for _ in range(RUNS)), strict=True))
    return [other / ours for other in theirs]


def each(code: Code, texts: Sequence[bytes]) -> list[bytes]:
    return [code(text) for text in texts]


def with_dictionary(path: Path) -> list[float]:
    samples, messages = items(path.with_suffix(".samples")), items(path)
    ours, theirs = wordpack.train(samples), zstandard.train_dictionary(110 << 10, list(samples))
    encoders: list[Code] = [
        partial(wordpack.compress, dictionary=ours),
        partial(zlib.compress, wbits=31),
        zstandard.ZstdCompressor(dict_data=theirs, write_checksum=True).compress,
    ]
    decoders: list[Code] = [
        partial(wordpack.decompress, dictionary=ours),
        partial(zlib.decompress, wbits=31),
        zstandard.ZstdDecompressor(dict_data=theirs).decompress,
    ]
    decodings = [partial(each, back, each(code, messages)) for code, back in zip(encoders, decoders, strict=True)]
    return ratios([partial(each, code, messages) for code in encoders]) + ratios(decodings)


def flushed(path: Path) -> list[float]:
    def write(opener: Opener) -> bytes:
        log = opener(stored := io.BytesIO(), "wb")
        for line in lines:
            log.write(line)
            log.flush()
        log.close()
        return stored.getvalue()

    def read(opener: Opener, stored: bytes) -> bytes:
        return bytes(opener(io.BytesIO(stored), "rb").read())

    lines = path.read_bytes().splitlines(keepends=True)[:FLUSHED_LINES]
    openers: list[Opener] = [wordpack.open, partial(gzip.open, compresslevel=6), partial(zstandard.open, closefd=False)]
    readings = [partial(read, opener, write(opener)) for opener in openers]
    return ratios([partial(write, opener) for opener in openers]) + ratios(readings)


def main() -> None:
    cases = {
        f"{folder.name} with a dictionary": [with_dictionary(path) for path in folder.glob("*.messages")]
        for folder in sorted(Path(sys.argv[1]).glob("*/"), reverse=True)
    }
    cases["a file that is flushed after each line"] = [flushed(Path(log)) for log in sys.argv[2:]]
    print("\n| case | encode over zlib | over zstd | decode over zlib | over zstd |\n|---|--:|--:|--:|--:|")
    for case, results in cases.items():
        means = (f"{geometric_mean(column):.2f}x" for column in zip(*results, strict=True))
        print(f"| {case} | {' | '.join(means)} |")


if __name__ == "__main__":
    main()
