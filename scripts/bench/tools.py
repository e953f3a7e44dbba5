"""The programs that the benchmark runs, and the speed targets between them."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Tool:
    """A filter and its inverse."""

    name: str
    encode: tuple[str, ...]
    decode: tuple[str, ...]
    packages: str = ""

    @property
    def is_ours(self) -> bool:
        return not self.packages

    def is_installed(self) -> bool:
        return all(shutil.which(command[0]) for command in (self.encode, self.decode))


@dataclass(frozen=True)
class Target:
    """How many times as fast as its peer a stage should be, on so many copies of a file."""

    # With its level, if that is not the default.
    stage: str
    peer: Tool
    encode: float
    decode: float
    copies: int = 5


def peer(encode: str, decode: str, packages: str) -> Tool:
    return Tool(encode.removesuffix(" -f"), tuple(encode.split()), tuple(decode.split()), packages)


GZIP = peer("gzip -6", "gzip -d", "gzip")
PIGZ = peer("pigz -H -p1", "libdeflate-gunzip -c", "pigz libdeflate-tools")
LIBDEFLATE = peer("libdeflate-gzip -c", "libdeflate-gunzip -c", "libdeflate-tools")
COMPRESS = peer("compress -f", "compress -d", "ncompress")
COMPRESS_12 = peer("compress -b12 -f", "compress -d", "ncompress")

XZ = peer("xz -9 -T1", "xz -d -T1", "xz-utils")
XZ_6 = peer("xz -6 -T1", "xz -d -T1", "xz-utils")
ZSTD = peer("zstd -3 --single-thread", "zstd -d", "zstd")
ZSTD_19 = peer("zstd -19 --single-thread", "zstd -d", "zstd")
BZIP3 = peer("bzip3 -e", "bzip3 -d", "bzip3")

# The levels of one program are in order, and make a curve.
PEERS = (
    GZIP,
    COMPRESS,
    peer("bzip2 -9", "bzip2 -d", "bzip2"),
    peer("xz -1 -T1", "xz -d -T1", "xz-utils"),
    XZ,
    ZSTD,
    peer("zstd -9 --single-thread", "zstd -d", "zstd"),
    ZSTD_19,
    BZIP3,
)

TARGETS = (
    Target("text -1", ZSTD, 1.2, 1, copies=1),
    Target("text", GZIP, 5, 1.5, copies=1),
    Target("text -9", BZIP3, 0.7, 0.7, copies=1),
    Target("words", GZIP, 8, 2),
    Target("mtf", GZIP, 6, 0.6),
    Target("huffman", PIGZ, 4, 2),
    Target("lzw", COMPRESS_12, 3, 5),
    Target("lz78", COMPRESS, 1.5, 2.5),
    Target("z", COMPRESS, 1.5, 3),
)


STAGES = ("text -1", "text -3", *(target.stage for target in TARGETS[1:]))


def stage(program: Path, name: str, threads: int = 1) -> Tool:
    command = (str(program), "-s", *name.split(), "-T", str(threads))
    return Tool(name, command, (*command, "-d"))


def machine() -> str:
    """The processor and the system, as far as they can be told."""
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    system = subprocess.run(["uname", "-sm"], capture_output=True, text=True, check=True).stdout.strip()
    return f"{len(models)} x {models[0]}, {system}" if models else system
