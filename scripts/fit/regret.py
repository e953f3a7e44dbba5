"""Runs the program at each level, and says how far its sizes and times are from those of the best choice."""

import os
import resource
import subprocess
from pathlib import Path
from statistics import geometric_mean

from survey import Block

SHORTEST = 50_000
# A frame around one block.
FRAMING = 24
DEFAULT = 6


def cost(*command: str | Path) -> tuple[int, float]:
    """The length of the output, and the CPU time in nanoseconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    size = len(subprocess.check_output([os.fspath(word) for word in command]))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return size, 1e9 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def report(wordpack: Path, blocks: list[Block]) -> None:
    files = [block for block in blocks if block.is_whole_file and block.length >= SHORTEST]
    names = [file.path.stem for file in files]
    gzip = [cost("gzip", "-6nc", file.path)[0] for file in files]
    print(f"{len(files)} files. Sizes and times are over those of the level's candidate that is smallest.\n")
    print("| level | size, mean | size, worst | time, mean | over gzip -6, worst | over a lower level, worst |")
    print("|---|--:|--:|--:|--:|--:|")
    smallest = [file.length + FRAMING for file in files]
    for level in range(1, 10):
        sizes, times = zip(*(cost(wordpack, f"-{level}c", "-T1", file.path) for file in files), strict=True)
        best = [
            min((each.size or file.length, each.encoding_ns) for each in file.codings.values() if each.level <= level)
            for file in files
        ]
        # The survey has no wrappers and may choose worse for the parts, which is no credit to the choice.
        regrets = [max(1, size / (least + FRAMING)) for size, (least, _) in zip(sizes, best, strict=True)]
        slowness = geometric_mean(time / least for time, (_, least) in zip(times, best, strict=True))
        over_gzip, over_lower = ([a / b for a, b in zip(sizes, peer, strict=True)] for peer in (gzip, smallest))
        cells = [geometric_mean(regrets), max(regrets), slowness, max(over_gzip), max(over_lower)]
        print(f"| -{level} | {' | '.join(f'{cell:.3f}' for cell in cells)} |", flush=True)
        smallest = list(map(min, smallest, sizes))
        if level == DEFAULT:
            worst = sorted(zip(regrets, names, strict=True), reverse=True)[:5]
    print("\nThe default's worst:", ", ".join(f"{name} {regret:.3f}" for regret, name in worst))
