"""Fills a folder with the files that files.tsv and books.py name: a third in held-out/, and the rest in fit/."""

import bz2
import gzip
import lzma
import subprocess
import sys
import tarfile
import tempfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import books
import made

LONGEST = 8_000_000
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


def take(deb: Path, targets: dict[str, Path]) -> None:
    with (
        subprocess.Popen(["dpkg-deb", "--fsys-tarfile", deb], stdout=subprocess.PIPE) as unpacking,
        tarfile.open(fileobj=unpacking.stdout, mode="r|") as archive,
    ):
        for member in archive:
            if (target := targets.pop(member.name.removeprefix("./"), None)) and (file := archive.extractfile(member)):
                target.write_bytes(UNPACK.get(Path(member.name).suffix, bytes)(file.read())[:LONGEST])
    for path in targets:
        print(f"{deb.name} no longer has {path}", file=sys.stderr)


def side_of(folder: Path, package: str) -> Path:
    """By package, so that no file is judged by the fit of its neighbour."""
    side = folder / ("held-out" if zlib.crc32(package.encode()) % 3 == 0 else "fit")
    side.mkdir(parents=True, exist_ok=True)
    return side


@contextmanager
def downloaded(package: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as work:
        subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True, stderr=subprocess.DEVNULL)
        yield next(Path(work).glob("*.deb"))


def fetch(folder: Path, package: str, paths: list[str]) -> None:
    names = {path: Path(path).stem if Path(path).suffix in UNPACK else Path(path).name for path in paths}
    targets = {path: side_of(folder, package) / f"{package}--{name}" for path, name in names.items()}
    if not all(target.exists() for target in targets.values()):
        with downloaded(package) as deb:
            take(deb, targets)


def fetch_books(folder: Path, package: str) -> None:
    with downloaded(package) as deb:
        subprocess.run(["dpkg-deb", "--extract", deb, root := deb.with_name("root")], check=True)
        for name, content in books.of(package, root):
            (side_of(folder, package) / f"{package}--{name}").write_bytes(content)


def gather(folder: Path) -> None:
    with ThreadPoolExecutor(DOWNLOADS_AT_ONCE) as pool:
        list(pool.map(lambda entry: fetch(folder, *entry), wanted().items()))
        list(pool.map(lambda package: fetch_books(folder, package), dict(books.BOOKS)))
    for name, content in made.files():
        (folder / "fit" / name).write_bytes(content)


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
