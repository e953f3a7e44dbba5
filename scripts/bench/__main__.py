"""Measures every stage beside other compressors, and prints the figures as Markdown."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from short import short_text

import chart
from archives import archives
from far import far_repeats
from library import library
from many import many_files
from measure import Result, measure
from records import kinds, records
from run import Bench, installed, short_name, sizes_by_file, table
from tools import GZIP, PEERS, STAGES, TARGETS, machine, stage

FRAMED_STAGES = ("text", "words", "lz78")
LARGEST_BLOCK = 16 << 20


def targets(bench: Bench) -> None:
    wanted = [target for target in TARGETS if target.stage in bench.stages]
    peers = installed(target.peer for target in wanted)
    rows = []
    for copies in sorted({target.copies for target in wanted}):
        group = [target for target in wanted if target.copies == copies and target.peer in peers]
        pairs = [(stage(bench.program, target.stage), target.peer) for target in group]
        results = bench.measure(
            (tool for pair in pairs for tool in pair), bench.file_of(bench.largest.read_bytes() * copies)
        )
        for target, pair in zip(group, pairs, strict=True):
            ours, theirs = (results[tool] for tool in pair)
            for direction, goal, cost, peer_cost, command in (
                ("encode", target.encode, ours.encode, theirs.encode, target.peer.name),
                ("decode", target.decode, ours.decode, theirs.decode, " ".join(target.peer.decode)),
            ):
                ratio = peer_cost.cpu / cost.cpu
                rows.append([
                    f"{target.stage} {direction}",
                    f"{ours.coded_size / ours.plain_size:.2%}",
                    f"{ours.plain_size / cost.cpu / 1e6:.0f}",
                    f"{cost.peak_mib:.0f}",
                    command,
                    f"{goal:g}x",
                    f"{ratio:.2f}x" + ("" if ratio >= goal else " MISSED"),
                ])  # fmt: skip
    table(f"Targets, on {bench.largest.name}", "stage,size,MB/s,peak MiB,peer,target,measured", rows)


def comparison(bench: Bench) -> None:
    tools = [stage(bench.program, name) for name in bench.stages] + installed(PEERS)
    by_file = {file: bench.measure(tools, file) for file in bench.files}
    points, rows = [], []
    for tool in tools:
        results = [by_tool[tool] for by_tool in by_file.values()]
        plain = sum(result.plain_size for result in results)
        size = 100 * sum(result.coded_size for result in results) / plain
        costs = [result.encode for result in results], [result.decode for result in results]
        encode, decode = (plain / sum(cost.cpu for cost in side) / 1e6 for side in costs)
        peaks = (f"{max(cost.peak_mib for cost in side):.0f}" for side in costs)
        points.append(chart.Point(short_name(tool), tool.is_ours, size, (encode, decode)))
        rows.append([short_name(tool), f"{size:.2f}%", f"{encode:.1f}", f"{decode:.0f}", *peaks])
    subject = f"{len(bench.files)} files, {sum(file.stat().st_size for file in bench.files) / 1e6:.1f} MB"
    table(f"All of {subject}", "tool,size,encode MB/s,decode MB/s,encode MiB,decode MiB", rows)
    if bench.svg:
        bench.svg.write_text(chart.draw(points, subject))

    sizes_by_file(by_file, [tool for tool in tools if tool.name.startswith("text")] or tools[:1])


def scaling(bench: Bench) -> None:
    text = bench.largest.read_bytes()
    tools = [stage(bench.program, name) for name in bench.stages if name not in ("text -3", "text -9")]
    tiny = measure([*tools, GZIP], bench.file_of(text[:1000]), 20 * bench.runs, bench.scratch)
    once, tenfold = (bench.measure(tools, bench.file_of(text * copies)) for copies in (1, 10))

    def both(over: Result, under: Result) -> list[str]:
        return [f"{over.encode.cpu / under.encode.cpu:.2f}", f"{over.decode.cpu / under.decode.cpu:.2f}"]

    rows = [[tool.name, *both(tiny[tool], tiny[GZIP]), *both(tenfold[tool], once[tool])] for tool in tools]
    title = "Time for 1 KB over gzip's, and for ten copies over one"
    table(title, "stage,1 KB encode,1 KB decode,10x encode,10x decode", rows)

    rows = []
    eight_blocks = bench.file_of((text * (8 * LARGEST_BLOCK // len(text) + 1))[: 8 * LARGEST_BLOCK])
    for name in (name for name in FRAMED_STAGES if name in bench.stages):
        one, two = bench.measure((stage(bench.program, name, threads) for threads in (1, 2)), eight_blocks).values()
        rows.append([name, f"{two.encode.wall / one.encode.wall:.2f}", f"{two.decode.wall / one.decode.wall:.2f}"])
    table("Wall time of two threads over one, on 128 MiB", "stage,encode,decode", rows)


PARTS: dict[str, Callable[[Bench], None]] = {
    "targets": targets,
    "comparison": comparison,
    "records": records,
    "kinds": kinds,
    "archives": archives,
    "far": far_repeats,
    "library": library,
    "short": short_text,
    "many": many_files,
    "scaling": scaling,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("program", type=Path, help="the wordpack program")
    parser.add_argument("inputs", type=Path, nargs="+", help="files, or folders of them")
    parser.add_argument("--records", type=Path, help="a folder with a folder for each kind of records")
    parser.add_argument("--kinds", type=Path, help="a folder of texts of many kinds")
    parser.add_argument("--archives", type=Path, help="a folder of tars and dumps")
    parser.add_argument("--messages", type=Path, help="a folder of folders of NAME.samples and NAME.messages")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--stages", default=",".join(STAGES))
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--svg", type=Path, help="where to draw size against speed")
    arguments = parser.parse_args()

    if missing := [str(path) for path in arguments.inputs if not path.exists()]:
        parser.error(f"not found: {', '.join(missing)}")
    found = (file for path in arguments.inputs for file in (sorted(path.rglob("*")) if path.is_dir() else [path]))
    files = [file for file in found if file.is_file() and file.stat().st_size]
    if not files:
        parser.error("no file with anything in it")
    if not (shutil.which("time") and GZIP.is_installed()):
        sys.exit("bench: GNU time and gzip are needed: apt-get install time gzip")

    print(f"Machine: {machine()}. Medians of {arguments.runs} runs.")
    with tempfile.TemporaryDirectory() as scratch:
        stages = arguments.stages.split(",")
        program = arguments.program.resolve()
        folders = arguments.records, arguments.kinds, arguments.archives, arguments.messages
        bench = Bench(program, files, *folders, stages, arguments.runs, Path(scratch), arguments.svg)
        for name, part in PARTS.items():
            if arguments.only in (None, name):
                try:
                    part(bench)
                except subprocess.CalledProcessError as error:
                    sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
