"""Fills a folder with the files that files.tsv names."""

import bz2
import gzip
import lzma
import re
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path

LONGEST = 8_000_000
LONGEST_TAR = 16_000_000
HEADERS = "headers"
DOWNLOADS_AT_ONCE = 6
UNPACK: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.decompress,
    ".dz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
}


def wanted() -> dict[str, list[str]]:
    paths: dict[str, list[str]] = {}
    for line in Path(__file__).with_name("files.tsv").read_text().splitlines():
        if not line.startswith("#"):
            package, path = line.split("\t")
            paths.setdefault(package, []).append(path)
    return paths


@contextmanager
def members_of(deb: Path) -> Iterator[tarfile.TarFile]:
    with (
        subprocess.Popen(["dpkg-deb", "--fsys-tarfile", deb], stdout=subprocess.PIPE) as unpacking,
        tarfile.open(fileobj=unpacking.stdout, mode="r|") as archive,
    ):
        yield archive


def take(deb: Path, targets: dict[str, Path]) -> None:
    with members_of(deb) as archive:
        for member in archive:
            if (target := targets.pop(member.name.removeprefix("./"), None)) and (file := archive.extractfile(member)):
                target.write_bytes(UNPACK.get(Path(member.name).suffix, bytes)(file.read())[:LONGEST])
    for path in targets:
        print(f"{deb.name} no longer has {path}", file=sys.stderr)


def take_as_tar(deb: Path, pattern: str, target: Path) -> None:
    """The members that match, or the headers of all for HEADERS: what the piles of an archive are like."""
    content = bytearray()
    with members_of(deb) as archive:
        for member in archive:
            if pattern == HEADERS:
                content += member.tobuf(tarfile.GNU_FORMAT)
            elif member.isfile() and fnmatch(member.name, f"./{pattern}") and (file := archive.extractfile(member)):
                content += member.tobuf(tarfile.GNU_FORMAT) + file.read() + bytes(-member.size % tarfile.BLOCKSIZE)
    target.write_bytes(content[: LONGEST if pattern == HEADERS else LONGEST_TAR])


@contextmanager
def downloaded(package: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as work:
        subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True, stderr=subprocess.DEVNULL)
        yield next(Path(work).glob("*.deb"))


def is_pattern(path: str) -> bool:
    return "*" in path or path == HEADERS


def name_of(path: str) -> str:
    if is_pattern(path):
        return "-".join(re.findall(r"\w+", path)[-2:]) + ".tar"
    return Path(path).stem if Path(path).suffix in UNPACK else Path(path).name


def fetch(folder: Path, package: str, paths: list[str]) -> None:
    targets = {path: folder / f"{package}--{name_of(path)}" for path in paths}
    if not all(target.exists() for target in targets.values()):
        with downloaded(package) as deb:
            for pattern in filter(is_pattern, paths):
                take_as_tar(deb, pattern, targets.pop(pattern))
            take(deb, targets)


def gather(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(DOWNLOADS_AT_ONCE) as pool:
        list(pool.map(lambda entry: fetch(folder, *entry), wanted().items()))


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
