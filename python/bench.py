"""Times reading through Python: a file beside the command, and pandas beside other formats. Usage: bench.py CSV..."""

import gzip
import lzma
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas
import wordpack
import zstandard

RUNS = 7


def medians(works: list[Callable[[], object]]) -> list[float]:
    """Wall seconds. The works take turns."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    rounds = [[seconds(work) for work in works] for _ in range(RUNS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def read_through(path: Path) -> None:
    with wordpack.open(path, threads=1) as file:
        while file.read(1 << 20):
            pass


def row(source: Path, scratch: Path) -> list[str]:
    plain = source.read_bytes()
    coders: dict[str, Callable[[bytes], bytes]] = {
        "t.csv": bytes,
        "t.csv.wpk": wordpack.compress,
        "3.csv.wpk": partial(wordpack.compress, level=3),
        "t.csv.gz": partial(gzip.compress, compresslevel=6),
        "t.csv.xz": partial(lzma.compress, preset=9),
        "t.csv.zst": zstandard.compress,
    }
    for name, coder in coders.items():
        (scratch / name).write_bytes(coder(plain))
    places = [f"{'wpk://' if name.endswith('.wpk') else ''}{scratch / name}" for name in coders]
    loading = medians([partial(pandas.read_csv, place) for place in places])

    # Long enough that starting the command does not count.
    (long := scratch / "long.wpk").write_bytes((scratch / "t.csv.wpk").read_bytes() * 16)
    command = partial(subprocess.run, ["wordpack", "-T1", "-dc", str(long)], stdout=subprocess.DEVNULL, check=True)
    ours, theirs = medians([partial(read_through, long), command])
    return [source.name, *(f"{1000 * seconds:.0f}" for seconds in loading), f"{ours / theirs:.2f}"]


def main() -> None:
    print("| read_csv, ms | plain | .wpk | .wpk -3 | .gz | .xz | .zst | time of read() over the command's |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for source in sys.argv[1:]:
            print("| " + " | ".join(row(Path(source), Path(scratch))) + " |", flush=True)


if __name__ == "__main__":
    main()
