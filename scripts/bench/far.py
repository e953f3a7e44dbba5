"""Far repeats: `--long`, `--patch-from` and `--rsyncable`, beside zstd with the same flag."""

import re
import subprocess
from pathlib import Path

from run import Bench, speeds, table
from tools import ZSTD, Tool, stage

DELETED_ROWS = 10


def with_flag(tool: Tool, flag: str, to_decode_too: bool = True) -> Tool:
    decode = (*tool.decode, flag) if to_decode_too else tool.decode
    return Tool(f"{tool.name} {flag}", (*tool.encode, flag), decode, tool.packages)


def compared(bench: Bench, name: str, plain: Path, reference: Path | None) -> list[str]:
    usual = stage(bench.program, "text")
    if reference:
        ours, theirs = (with_flag(tool, f"--patch-from={reference}") for tool in (usual, ZSTD))
        theirs = with_flag(with_flag(theirs, f"--stream-size={plain.stat().st_size}", False), "--long=29")
    else:
        ours, theirs = with_flag(usual, "--long", False), with_flag(ZSTD, "--long=29")
    results = bench.measure([ours, theirs, usual], plain)
    sizes = [results[tool].coded_size for tool in (usual, ours, theirs)]
    ratios = (*speeds(results[ours], results[theirs]), results[ours].encode.cpu / results[usual].encode.cpu)
    encode, decode, time = (f"{ratio:.2f}" for ratio in ratios)
    return [name, *(f"{size:,}" for size in sizes), f"{sizes[1] / sizes[2]:.3f}", f"{encode}x", f"{decode}x", time]


def resent(bench: Bench, command: list[str], lines: list[bytes]) -> list[str]:
    """The size with the flag and without, and what rsync sends in the mean once a row is deleted."""
    old, new = bench.scratch / "old", bench.scratch / "new"

    def coded(flags: list[str], rows: list[bytes]) -> bytes:
        return subprocess.run([*command, *flags], input=b"".join(rows), capture_output=True, check=True).stdout

    whole, sent = coded(["--rsyncable"], lines), 0
    for number in range(DELETED_ROWS):
        row = len(lines) * (2 * number + 1) // (2 * DELETED_ROWS)
        old.write_bytes(whole)
        new.write_bytes(coded(["--rsyncable"], lines[:row] + lines[row + 1 :]))
        report = subprocess.check_output(["rsync", "-I", "--no-whole-file", "--stats", "--no-h", new, old], text=True)
        sent += int(re.findall(r"Total bytes sent: (\d+)", report)[0])
    return [Path(command[0]).name, f"{len(whole) / len(coded([], lines)):.3f}", f"{sent // DELETED_ROWS:,}"]


def far_repeats(bench: Bench) -> None:
    nights = sorted(bench.archives.glob("night*.sql")) if bench.archives else []
    if not (bench.archives and len(nights) > 1 and "text" in bench.stages):
        print("\nLeft out: far repeats. They need the text stage, and night1.sql and its successors in --archives.")
        return
    in_a_row = bench.file_of(b"".join(night.read_bytes() for night in nights))
    rows = [compared(bench, f"--long, {len(nights)} nights in a row", in_a_row, None)]
    rows += [compared(bench, f"--long, {tar.name}", tar, None) for tar in sorted(bench.archives.glob("*.tar"))]
    rows.append(compared(bench, "--patch-from, the second night", nights[1], nights[0]))
    header = "case,without the flag,with it,zstd -3 with it,over zstd,encode,decode,time over that without"
    table("Far repeats", header, rows)

    lines = nights[0].read_bytes().splitlines(keepends=True)
    rows = [resent(bench, command, lines) for command in ([str(bench.program)], ["zstd", "-3"])]
    table(f"--rsyncable, on {nights[0].name}", "tool,size over that without,bytes sent for a deleted row", rows)
