"""Short text through the C library, beside zstd and zlib: messages with a dictionary, and flushed lines."""

import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

from library import C_FOLDER
from run import Bench, table

FLUSHED_LINES = 3000
# A size over the peer's, speeds over zlib's and over zstd's, and the seconds to train and to load.
Figures = tuple[float, float, float, float, float, float, float]


def file_of(bench: Bench, items: Iterable[bytes]) -> Path:
    return bench.file_of(b"".join(len(item).to_bytes(4, "little") + item for item in items))


def figures(bench: Bench, mode: str, *files: Path) -> Figures:
    output = subprocess.check_output([bench.scratch / "messages", mode, "6", str(3 * bench.runs), *files], text=True)
    ours, zstd, zlib, (_, train, load) = ([float(word) for word in line.split()] for line in output.splitlines())
    peer = zstd[0] if mode == "dictionary" else min(zstd[0], zlib[0])
    return ours[0] / peer, zlib[1] / ours[1], zlib[2] / ours[2], zstd[1] / ours[1], zstd[2] / ours[2], train, load


def row(case: str, results: Sequence[Figures]) -> list[str]:
    sizes, *speeds, train, load = zip(*results, strict=True)
    times = (f"{1000 * max(seconds):.0f}" if max(seconds) else "" for seconds in (train, load))
    means = (f"{geometric_mean(ratios):.2f}x" for ratios in speeds)
    return [case, str(len(results)), f"{geometric_mean(sizes):.3f}", f"{max(sizes):.3f}", *means, *times]


def short_text(bench: Bench) -> None:
    archive = bench.program.with_name("libwordpack.a")
    if not (archive.exists() and bench.messages and bench.messages.is_dir() and bench.records):
        print(f"\nLeft out: short text. It needs --records, --messages, and {archive.name} beside the program.")
        return
    source = [f"-I{C_FOLDER}/include", Path(__file__).with_name("messages.c"), archive]
    libraries = ["-lzstd", "-lz", "-pthread", "-ldl", "-lm"]
    subprocess.run(["cc", "-O2", "-o", str(bench.scratch / "messages"), *map(str, source), *libraries], check=True)
    cases: dict[str, list[Figures]] = {}
    for file in sorted(bench.messages.glob("*/*.messages"), reverse=True):
        case = f"{file.parent.name} with a dictionary: {'batches' if 'batches' in file.name else 'single'}"
        cases.setdefault(case, []).append(figures(bench, "dictionary", file, file.with_suffix(".samples")))
    for file in sorted(file for file in bench.records.glob("*/*") if file.parent.name != "documents"):
        lines = file_of(bench, file.read_bytes().splitlines(keepends=True)[:FLUSHED_LINES])
        cases.setdefault("a flush after each record", []).append(figures(bench, "flush", lines))
    header = "case,sets,size,worst,encode over zlib,decode,encode over zstd,decode,ms to train,ms to load"
    table(
        "Short text through C: the size over zstd's, or for flushes the smaller peer's",
        header,
        map(row, cases, cases.values()),
    )
