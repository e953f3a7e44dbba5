"""Many files named in one run: small ones beside gzip, and a folder on one thread and on two."""

import shutil
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from measure import timed
from run import Bench, table

SIZES = (2_000, 20_000, 200_000)
MOST_PIECES = 1000


def pieces(bench: Bench, source: Path, size: int) -> list[str]:
    folder, text = bench.scratch / "pieces", source.read_bytes()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    paths = [folder / f"{number:04}" for number in range(min(max(len(text) // size, 1), MOST_PIECES))]
    for number, path in enumerate(paths):
        path.write_bytes(text[number * size : (number + 1) * size])
    return list(map(str, paths))


def medians(bench: Bench, commands: Sequence[Sequence[str]], clock: int) -> list[float]:
    """`clock` is 0 for CPU time and 1 for wall time. The commands take turns."""
    rounds = [[timed(command, Path("/dev/null"))[clock] for command in commands] for _ in range(bench.runs)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def many_files(bench: Bench) -> None:
    logs = list(bench.records.glob("logs/*")) if bench.records else []
    sources = [*sorted(logs, key=lambda log: log.stat().st_size)[-1:], bench.largest]
    ours, small, folders = [str(bench.program), "-T1"], [], []
    for source in sources:
        for size in SIZES:
            files = pieces(bench, source, size)
            subprocess.run([*ours, *files], check=True)
            subprocess.run(["gzip", "-k", *files], check=True)
            encoders = [["gzip", "-c", *files], [*ours, "-c", *files], [*ours, "-1c", *files]]
            decoders = [["gzip", "-dc", *(f"{f}.gz" for f in files)], [*ours, "-dc", *(f"{f}.wpk" for f in files)]]
            gzip, usual, fast, gunzip, decode = medians(bench, encoders + decoders, 0)
            ratios = (gzip / usual, gzip / fast, gunzip / decode)
            small.append([source.name, f"{size // 1000} KB", *(f"{ratio:.2f}x" for ratio in ratios)])
        files = pieces(bench, source, 1_000_000)
        one, two = medians(bench, [[str(bench.program), f"-T{threads}", "-f", *files] for threads in (1, 2)], 1)
        folders.append([source.name, f"{two / one:.2f}"])
    table("Small files, many in one run: speed over gzip's", "pieces of,each,text,text -1,decode", small)
    table("A folder of 1 MB files: wall time of two threads over one", "pieces of,encode", folders)
