"""The levels of the default stage on records and on other kinds of text, as geometric means."""

import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

import chart
from measure import Result
from run import Bench, installed, short_name, sizes_by_file, speeds, table
from tools import BZIP3, GZIP, LIBDEFLATE, XZ, ZSTD, ZSTD_19, Tool, stage

Measured = dict[Tool, Result]

LEVELS = ["text" if level == 6 else f"text -{level}" for level in (1, 3, 6, 7, 9)]
HEADER = "tool,size over xz -9,encode over gzip,decode over gzip,decode over zstd"


def figures(tool: Tool, file: Measured) -> tuple[float, ...]:
    size = file[tool].coded_size / file[XZ].coded_size
    return size, *speeds(file[tool], file[GZIP]), speeds(file[tool], file[ZSTD])[1]


def means(tool: Tool, files: Sequence[Measured]) -> list[str]:
    size, *ratios = map(geometric_mean, zip(*(figures(tool, file) for file in files), strict=True))
    return [short_name(tool), f"{size:.3f}", *(f"{ratio:.2f}x" for ratio in ratios)]


def levels_and_peers(bench: Bench, peers: Sequence[Tool]) -> tuple[list[Tool], list[Tool]]:
    if not (XZ.is_installed() and ZSTD.is_installed()):
        sys.exit("bench: xz and zstd are needed: apt-get install xz-utils zstd")
    ours = [stage(bench.program, name) for name in bench.stages if name in LEVELS]
    return ours, ours + installed(peers)


def point(tool: Tool, files: Sequence[Measured]) -> chart.Point:
    results = [file[tool] for file in files]
    size = geometric_mean(100 * result.coded_size / result.plain_size for result in results)
    encode = geometric_mean(result.plain_size / result.encode.cpu / 1e6 for result in results)
    decode = geometric_mean(result.plain_size / result.decode.cpu / 1e6 for result in results)
    return chart.Point(short_name(tool), tool.is_ours, size, (encode, decode))


def records(bench: Bench) -> None:
    ours, tools = levels_and_peers(bench, [GZIP, LIBDEFLATE, XZ, ZSTD, ZSTD_19, BZIP3])
    if not (ours and bench.records and bench.records.is_dir()):
        print("\nLeft out: records. They need the text stage, and a folder of folders as --records.")
        return
    by_file = {file: bench.measure(tools, file) for file in sorted(bench.records.glob("*/*")) if file.is_file()}
    by_folder: dict[Path, list[Measured]] = {}
    for file, measured in by_file.items():
        by_folder.setdefault(file.parent, []).append(measured)
    rows = [[folder.name, *means(tool, files)] for folder, files in by_folder.items() for tool in tools]
    table("Records", f"folder,{HEADER}", rows)
    sizes_by_file(by_file, ours)
    # In a short file the start of the process is most of the time, and a document is prose.
    drawn = [
        measured
        for file, measured in by_file.items()
        if file.stat().st_size > 1 << 20 and file.parent.name != "documents"
    ]
    if bench.svg and drawn:
        subject = f"{len(drawn)} files of records (geometric means)"
        bench.svg.with_stem(f"{bench.svg.stem}-records").write_text(
            chart.draw([point(tool, drawn) for tool in tools], subject)
        )


def ladder(bench: Bench) -> list[Tool]:
    """The levels that were asked for, and all between them."""
    asked = [index for index, name in enumerate(LEVELS) if name in bench.stages]
    return [stage(bench.program, name) for name in LEVELS[asked[0] : asked[-1] + 1]]


def kinds(bench: Bench) -> None:
    ours, tools = levels_and_peers(bench, [GZIP, XZ, ZSTD, BZIP3])
    if not (ours and bench.kinds and bench.kinds.is_dir()):
        print("\nLeft out: kinds. They need the text stage, and a folder as --kinds.")
        return
    tools = [*ladder(bench), *tools[len(ours) :]]
    by_file = {file: bench.measure(tools, file) for file in sorted(bench.kinds.iterdir()) if file.is_file()}
    table("Kinds", HEADER, (means(tool, list(by_file.values())) for tool in tools))
    sizes_by_file(by_file, ours)
