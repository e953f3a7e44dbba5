"""Judges the choice of method on the files of a folder. It keeps no results, so each run measures everything anew."""

import argparse
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import geometric_mean

# The choice matters little in a shorter file, and its time is mostly that of starting a process.
SHORTEST = 50_000
SLOWEST = 10


@dataclass(frozen=True)
class Run:
    size: int
    seconds: float


@cache
def run(*command: str | Path) -> Run:
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    assert process.stdout
    size = len(process.stdout.read())
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Run(size, usage.ru_utime + usage.ru_stime)


@cache
def decoding(program: str | Path, options: tuple[str, ...], file: Path) -> float:
    """The seconds to restore what the program makes of the file."""
    with tempfile.NamedTemporaryFile() as coded:
        subprocess.run([program, *options, "-c", file], stdout=coded, check=True)
        return run.__wrapped__(program, *options, "-t", coded.name).seconds


def entrants(survey: Path, level: int, file: Path) -> dict[str, int]:
    """What each entrant of the level makes of the whole file."""
    output = subprocess.check_output([survey, str(level), file], text=True)
    return {name: int(size) for name, size in (line.split("\t") for line in output.splitlines())}


def show(title: str, ratios: dict[Path, float], worst_is_least: bool = False) -> None:
    worst = (min if worst_is_least else max)(ratios, key=lambda file: ratios[file])
    print(f"  {title:28}{geometric_mean(ratios.values()):8.3f}{ratios[worst]:8.3f}  {worst.name}")


def report(programs: Path, files: list[Path], level: int, lower_levels: list[int]) -> None:
    def ours(file: Path, level: int = level) -> Run:
        return run(programs / "wordpack", f"-{level}", "-T1", "-c", file)

    # The timed runs come first, and one at a time.
    speeds = {file: run("gzip", "-c", file).seconds / ours(file).seconds for file in files}
    options = f"-{level}", "-T1"
    back = {file: decoding("gzip", (), file) / decoding(programs / "wordpack", options, file) for file in files}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        xz = dict(zip(files, pool.map(lambda file: run("xz", "-9", "-T1", "-c", file).size, files), strict=True))
        made = list(pool.map(lambda file: entrants(programs / "examples/survey", level, file), files))
    sizes = dict(zip(files, made, strict=True))
    best = {file: min(sizes[file].values()) for file in files}

    print(f"{f'-{level}, on {len(files)} files':30}{'mean':>8}{'worst':>8}")
    show("regret", {file: ours(file).size / best[file] for file in files})
    show("size over gzip's", {file: ours(file).size / run("gzip", "-c", file).size for file in files})
    show("size over xz's", {file: ours(file).size / xz[file] for file in files})
    print(f"  {'files larger than with xz':28}{sum(ours(file).size > xz[file] for file in files):8}")
    for lower in lower_levels:
        show(f"size over that of -{lower}", {file: ours(file).size / ours(file, lower).size for file in files})
    show("encoding over gzip's speed", speeds, worst_is_least=True)
    show("decoding over gzip's speed", back, worst_is_least=True)
    for name in sorted({name for row in made for name in row}):
        others = {file: [size for other, size in sizes[file].items() if other != name] for file in files}
        losses = {file: min(others[file], default=file.stat().st_size) / best[file] for file in files}
        show(f"size without {name}", losses)
    for file in sorted(files, key=lambda file: speeds[file])[:SLOWEST]:
        print(f"  {'slow':28}{speeds[file]:16.3f}  {file.name}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("programs", type=Path, help="the folder of a release build, with its examples")
parser.add_argument("folder", type=Path, help="its files must each fit into one block")
parser.add_argument("levels", type=int, nargs="+", help="in rising order")
arguments = parser.parse_args()

chosen = [file for file in sorted(arguments.folder.iterdir()) if file.stat().st_size >= SHORTEST]
for index, each in enumerate(arguments.levels):
    report(arguments.programs, chosen, each, arguments.levels[:index])
