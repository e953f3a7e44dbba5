"""The levels of the default stage on logs, JSON lines and tables, as geometric means for each folder."""

import sys
from collections.abc import Sequence
from statistics import geometric_mean

from measure import Result
from run import Bench, installed, short_name, sizes_by_file, speeds, table
from tools import BZIP3, GZIP, RECORD_TARGETS, XZ, ZSTD, Tool, stage


def figures(tool: Tool, files: Sequence[dict[Tool, Result]]) -> list[float]:
    """The size over that of xz, and both speeds over those of gzip."""
    rows = [(file[tool].coded_size / file[XZ].coded_size, *speeds(file[tool], file[GZIP])) for file in files]
    return [geometric_mean(column) for column in zip(*rows, strict=True)]


def beside(figure: float, target: float | None, is_size: bool) -> str:
    shown = f"{figure:.3f}" if is_size else f"{figure:.2f}x"
    if target is None:
        return shown
    return f"{shown} ({target:g}{'' if (figure <= target if is_size else figure >= target) else ' MISSED'})"


def records(bench: Bench) -> None:
    ours = [stage(bench.program, name) for name in bench.stages if name.startswith("text")]
    if not (ours and bench.records and bench.records.is_dir()):
        print("\nLeft out: records. They need the text stage, and a folder of folders as --records.")
        return
    if not XZ.is_installed():
        sys.exit("bench: xz is needed for the records: apt-get install xz-utils")
    tools = ours + installed([GZIP, XZ, ZSTD, BZIP3])
    by_file = {file: bench.measure(tools, file) for file in sorted(bench.records.glob("*/*")) if file.is_file()}
    rows = []
    for folder in dict.fromkeys(file.parent for file in by_file):
        files = [by_tool for file, by_tool in by_file.items() if file.parent == folder]
        for tool in tools:
            none = (None, None, None)
            targets = RECORD_TARGETS.get(folder.name, none) if tool.name == "text" else none
            cells = map(beside, figures(tool, files), targets, (True, False, False))
            rows.append([folder.name, short_name(tool), *cells])
    table("Records: size over xz -9, and speed over gzip, with targets", "folder,tool,size,encode,decode", rows)
    sizes_by_file(by_file, ours)
