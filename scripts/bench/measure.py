"""Runs whole processes in turn, and checks that each restores its input."""

import filecmp
import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tools import Tool

# A command that takes this long is steady enough after one run. A first run can lose half a second to fresh pages.
LONG_SECONDS = 4
# One that is shorter than this is timed on a second run, since whichever tool comes after a slow one starts cold.
SHORT_SECONDS = 0.3


@dataclass(frozen=True)
class Cost:
    """Median seconds, and peak resident memory."""

    cpu: float
    wall: float
    peak_mib: float


@dataclass(frozen=True)
class Result:
    """One tool on one file."""

    plain_size: int
    coded_size: int
    encode: Cost
    decode: Cost


def timed(command: Sequence[str], source: Path) -> tuple[float, float]:
    """CPU and wall seconds of one run, with its output discarded."""
    with source.open("rb") as stdin:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_utime + usage.ru_stime, wall


def first_run(command: Sequence[str], source: Path, output: Path) -> Cost:
    """Runs `command` under GNU time: a direct child of Python would report Python's peak."""
    with source.open("rb") as stdin, output.open("wb") as stdout:
        report = subprocess.run(
            ["time", "-f", "%U %S %e %M", *command], stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, check=True
        )
    user, system, wall, peak_kib = map(float, report.stderr.split()[-4:])
    return Cost(user + system, wall, peak_kib / 1024)


def measure(tools: Sequence[Tool], plain: Path, runs: int, scratch: Path) -> dict[Tool, Result]:
    """Every round runs each command once, so that a slow spell of the machine falls on all of them."""
    coded = {tool: scratch / f"coded-{number}" for number, tool in enumerate(tools)}
    restored = scratch / "restored"
    firsts: dict[tuple[tuple[str, ...], Path], Cost] = {}
    for tool in tools:
        firsts[tool.encode, plain] = first_run(tool.encode, plain, coded[tool])
        firsts[tool.decode, coded[tool]] = first_run(tool.decode, coded[tool], restored)
        if not filecmp.cmp(plain, restored, shallow=False):
            raise SystemExit(f"bench: {tool.name} does not restore {plain}")

    samples = {job: [(cost.cpu, cost.wall)] if cost.cpu >= LONG_SECONDS else [] for job, cost in firsts.items()}
    for _ in range(runs):
        for job, times in samples.items():
            if not times or times[0][0] < LONG_SECONDS:
                first = timed(*job)
                times.append(timed(*job) if first[0] < SHORT_SECONDS else first)

    def cost(command: tuple[str, ...], source: Path) -> Cost:
        cpu, wall = zip(*samples[command, source], strict=True)
        return Cost(statistics.median(cpu), statistics.median(wall), firsts[command, source].peak_mib)

    size = plain.stat().st_size
    return {
        tool: Result(size, path.stat().st_size, cost(tool.encode, plain), cost(tool.decode, path))
        for tool, path in coded.items()
    }
