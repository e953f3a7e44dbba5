"""Has each block of a folder looked at, and coded in every way. The codings are kept, since they take minutes."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

# Each file is surveyed whole and in pieces, so that the weights hold at every length.
PIECES = [1, 5, 25, 125, 625]
SHORTEST = 400
LONGEST = 16 << 20
# So many share a process, and its warm memory.
BATCH = 10


class Coding(NamedTuple):
    level: int
    size: int  # 0 if the candidate declined
    encoding_ns: int
    decoding_ns: int


@dataclass
class Block:
    path: Path
    length: int
    codings: dict[str, Coding]
    features: list[int]
    trials: dict[str, int]

    @property
    def is_whole_file(self) -> bool:
        return self.path.suffix == ".1"


def run(survey: Path, command: str, paths: list[Path]) -> list[dict[str, Any]]:
    def batch(start: int) -> list[str]:
        return subprocess.check_output([survey, command, *paths[start : start + BATCH]], text=True).splitlines()

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [json.loads(line) for lines in pool.map(batch, range(0, len(paths), BATCH)) for line in lines]


def blocks(survey: Path, folder: Path, work: Path) -> list[Block]:
    work.mkdir(parents=True, exist_ok=True)
    kept = work / "codings.json"
    coded: list[dict[str, Any]] = json.loads(kept.read_text()) if kept.exists() else []
    known = {each["path"] for each in coded}
    for file in sorted(file for file in folder.iterdir() if f"{work / file.name}.1" not in known):
        content = file.read_bytes()[:LONGEST]
        for piece in PIECES:
            if (length := len(content) // piece) >= SHORTEST:
                (work / f"{file.name}.{piece}").write_bytes(content[(len(content) - length) // 2 :][:length])
    for pattern in "*.*[0-9]", "*.part":
        new = (path for path in sorted(work.glob(pattern)) if str(path) not in known)
        coded += run(survey, "code", [path for path in new if path.stat().st_size >= SHORTEST])
    kept.write_text(json.dumps(coded))
    looks = run(survey, "look", [Path(each["path"]) for each in coded])
    return [
        Block(
            Path(each["path"]),
            each["length"],
            {name: Coding(*figures) for name, figures in each["codings"].items()},
            look["features"],
            look["trials"],
        )
        for each, look in zip(coded, looks, strict=True)
        if look["features"]
    ]
