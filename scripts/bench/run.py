"""What the parts of the benchmark share: their inputs, and how they print."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import Result, measure
from tools import BZIP3, GZIP, XZ, ZSTD, ZSTD_19, Tool


@dataclass(frozen=True)
class Bench:
    """What one run of the benchmark works with."""

    program: Path
    files: Sequence[Path]
    # A folder with a folder for each kind of records.
    records: Path | None
    kinds: Path | None
    archives: Path | None
    # A folder with a folder for each kind of message.
    messages: Path | None
    stages: Sequence[str]
    runs: int
    scratch: Path
    svg: Path | None

    @property
    def largest(self) -> Path:
        return max(self.files, key=lambda file: file.stat().st_size)

    def measure(self, tools: Iterable[Tool], plain: Path) -> dict[Tool, Result]:
        return measure(list(dict.fromkeys(tools)), plain, self.runs, self.scratch)

    def file_of(self, contents: bytes) -> Path:
        path = self.scratch / "plain"
        path.write_bytes(contents)
        return path


def installed(tools: Iterable[Tool]) -> list[Tool]:
    present = []
    for tool in dict.fromkeys(tools):
        if tool.is_installed():
            present.append(tool)
        else:
            print(f"\nLeft out: {tool.name}. To get it: apt-get install {tool.packages}")
    return present


def table(title: str, header: str, rows: Iterable[Sequence[str]]) -> None:
    cells = [header.split(","), *map(list, rows)]
    widths = [max(4, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    print(f"\n## {title}\n")
    for first, *rest in cells:
        padded = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        print("| " + " | ".join(padded) + " |", flush=True)


def short_name(tool: Tool) -> str:
    words = (word for word in tool.name.split() if word not in ("--single-thread", "-T1", "-e", "-c"))
    return " ".join(words).removesuffix("-gzip")


def speeds(ours: Result, theirs: Result) -> tuple[float, float]:
    """How many times as fast ours is, to encode and to decode."""
    return theirs.encode.cpu / ours.encode.cpu, theirs.decode.cpu / ours.decode.cpu


def sizes_by_file(by_file: dict[Path, dict[Tool, Result]], ours: Sequence[Tool]) -> None:
    measured = next(iter(by_file.values()))
    tools = [*ours, *(tool for tool in (GZIP, XZ, ZSTD, ZSTD_19, BZIP3) if tool in measured)]
    usual = next((tool for tool in ours if tool.name == "text"), ours[0])
    rows = []
    for file, by_tool in by_file.items():
        sizes = (f"{by_tool[tool].coded_size / by_tool[tool].plain_size:.2%}" for tool in tools)
        rows.append([file.name, *sizes, *(f"{ratio:.2f}x" for ratio in speeds(by_tool[usual], by_tool[GZIP]))])
    header = ["file", *map(short_name, tools), "encode", "decode"]
    table(f"Sizes by file, and the speed of {usual.name} over gzip's", ",".join(header), rows)
