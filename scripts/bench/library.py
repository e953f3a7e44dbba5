"""The C library beside the command: its example filter, on the same bytes."""

import subprocess
from pathlib import Path

from run import Bench, speeds, table
from tools import Tool

C_FOLDER = Path(__file__).resolve().parents[2] / "c"


def library(bench: Bench) -> None:
    archive, program = bench.program.with_name("libwordpack.a"), str(bench.scratch / "filter")
    if not archive.exists():
        print(f"\nLeft out: the C library. It needs {archive.name} beside the program: make build-c")
        return
    source = [f"-I{C_FOLDER}/include", f"{C_FOLDER}/examples/filter.c", str(archive)]
    subprocess.run(["cc", "-O2", "-o", program, *source, "-pthread", "-ldl", "-lm"], check=True)
    ours = Tool("filter", (program,), (program, "-d"))
    command = Tool("wordpack", (str(bench.program),), (str(bench.program), "-d"))
    logs = sorted(bench.records.glob("logs/*"), key=lambda log: log.stat().st_size) if bench.records else []
    tars = sorted(bench.archives.glob("*.tar")) if bench.archives else []
    rows = []
    for file in bench.largest, *logs[-1:], *tars[-1:]:
        results = bench.measure([ours, command], file)
        rows.append([file.name, *(f"{ratio:.2f}x" for ratio in speeds(results[ours], results[command]))])
    table("Streaming through the C library: speed over the command's, on all cores", "file,encode,decode", rows)
