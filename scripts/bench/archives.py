"""Tars and dumps: sizes beside xz at its default level, and speeds beside gzip and zstd."""

from run import Bench, speeds, table
from tools import GZIP, XZ_6, ZSTD, stage


def archives(bench: Bench) -> None:
    if not (bench.archives and bench.archives.is_dir() and "text" in bench.stages):
        print("\nLeft out: archives. They need the text stage, and a folder as --archives.")
        return
    fast, usual, best = (stage(bench.program, name) for name in ("text -1", "text", "text -9"))
    rows = []
    for file in [*sorted(bench.archives.glob("*.tar")), *sorted(bench.archives.glob("*.sql"))[:1]]:
        results = bench.measure([fast, usual, best, GZIP, XZ_6, ZSTD], file)
        row = [file.name]
        for ours, size_peer, speed_peer in (usual, XZ_6, GZIP), (fast, ZSTD, ZSTD):
            row.append(f"{results[ours].coded_size / results[size_peer].coded_size:.3f}")
            row += [f"{ratio:.2f}x" for ratio in speeds(results[ours], results[speed_peer])]
        rows.append([*row, f"{results[best].coded_size / results[XZ_6].coded_size:.3f}"])
    header = "file,over xz -6,encode over gzip,decode over gzip,-1 over zstd -3,encode,decode,-9 over xz -6"
    table("Archives", header, rows)
