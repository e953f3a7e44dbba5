"""What fsspec expects of every file system, with its own suite."""

import io
import os
import resource
import subprocess
import sys

import dask.dataframe
import fsspec
import pytest
import wordpack
from fsspec.implementations.local import LocalFileSystem
from fsspec.tests import abstract


class Fixtures(abstract.AbstractFixtures):
    @pytest.fixture
    def fs(self):
        return fsspec.filesystem("wpk", fs=LocalFileSystem(auto_mkdir=True))

    @pytest.fixture
    def fs_path(self, tmp_path):
        (tmp_path / "coded").mkdir()
        return str(tmp_path / "coded")


class TestCopy(abstract.AbstractCopyTests, Fixtures):
    pass


class TestGet(abstract.AbstractGetTests, Fixtures):
    pass


class TestPut(abstract.AbstractPutTests, Fixtures):
    pass


class TestPipe(abstract.AbstractPipeTests, Fixtures):
    pass


class TestOpen(abstract.AbstractOpenTests, Fixtures):
    pass


@pytest.fixture(params=["file", "memory"])
def place(request, table, tmp_path):
    inner, path = fsspec.filesystem(request.param), f"{tmp_path}/t.csv.wpk"
    inner.pipe_file(path, wordpack.compress(table, block_size=100_000))
    return fsspec.filesystem("wpk", fs=inner), path


def test_a_file_has_a_size_and_no_descriptor(table, place):
    system, path = place
    assert system.cat_file(path, -99) == table[-99:]
    assert system.cat_file(path, 5, -9) == table[5:-9]
    assert system.read_block(path, 0, 20, b"\n") == table[: table.index(b"\n", 20) + 1]
    with system.open(path) as file:
        assert (file.read(3), file.size, file.read(3)) == (table[:3], len(table), table[3:6])
        with pytest.raises(io.UnsupportedOperation):
            file.fileno()


@pytest.mark.parametrize("cache", ["blockcache", "simplecache", "filecache"])
def test_a_cache_on_top_holds_plain_text(table, place, tmp_path, cache):
    system, path = place
    cached = fsspec.filesystem(cache, fs=system, cache_storage=str(tmp_path / "cache"))
    for _ in range(2):
        with cached.open(path, block_size=1 << 18) as file:
            assert (file.seek(500_000), file.read(9)) == (500_000, table[500_000:500_009])
            assert (file.seek(0), file.read()) == (0, table)
    assert any(kept.read_bytes() == table for kept in (tmp_path / "cache").iterdir())


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_a_transaction_changes_all_or_nothing(table, place, mode):
    system, path = place

    def change():
        for name in (path, path + "2"):
            with system.open(name, mode) as file:
                file.write(b"new")
        assert (system.cat_file(path), system.exists(path + "2")) == (table, False)

    with pytest.raises(KeyError), system.transaction:
        change()
        raise KeyError
    with system.transaction:
        change()
    assert system.cat([path, path + "2"]) == {path: table * (mode == "ab") + b"new", path + "2": b"new"}


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_a_commit_that_fails_leaves_the_old_contents(tmp_path, mode):
    (path := tmp_path / "t.wpk").write_bytes(old := wordpack.compress(b"old"))
    system, limits = fsspec.filesystem("wpk", skip_instance_cache=True), resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        with pytest.raises(OSError, match="too large"), system.transaction:
            with system.open(str(path), mode) as file:
                file.write(os.urandom(1 << 20))
            file._waiting.flush()
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (old, ["t.wpk"])


def test_a_commit_keeps_the_mode_and_writes_through_a_link(tmp_path):
    (path := tmp_path / "t.wpk").touch(0o600)
    (tmp_path / "link").symlink_to(path)
    with (system := fsspec.filesystem("wpk")).transaction:
        system.pipe_file(f"{tmp_path}/link", b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (wordpack.compress(b"new"), 0o600)


def test_flushes_of_an_upload_cost_no_size(table):
    with fsspec.open("wpk://::memory://flushed.wpk", "wb") as file:
        for start in range(0, len(table), 1000):
            file.write(table[start : start + 1000])
            file.flush()
    assert fsspec.filesystem("memory").cat_file("flushed.wpk") == wordpack.compress(table)


def test_appending_to_an_unfinished_file_gets_a_warning(place):
    system, path = place
    system.fs.pipe_file(path, wordpack.compress(b"early")[:-2])
    with pytest.warns(UserWarning, match="unfinished"):
        system.open(path, "ab").close()


def test_the_suffix_is_inferred_and_undone_once(table, tmp_path):
    path = f"{tmp_path}/t.csv.wpk"
    for url in (path, f"wpk://{path}", f"wpk://::file://{path}"):
        with fsspec.open(url, "wb", compression="infer") as file:
            file.write(table)
        assert (tmp_path / "t.csv.wpk").read_bytes() == wordpack.compress(table)
        for files in (fsspec.open_files(url, compression="infer"), fsspec.open_files([url], compression="infer")):
            with files[0] as file:
                assert file.read() == table
    for url in (f"wpk://{tmp_path}/*.wpk", [f"wpk://{path}"], f"wpk://::file://{path}"):
        assert dask.dataframe.read_csv(url, blocksize=200_000, compression=None).npartitions == 5
        with pytest.warns(UserWarning, match="does not support breaking apart"):
            assert len(dask.dataframe.read_csv(url, blocksize=200_000)) == 50_000


def test_a_name_from_glob_is_an_ordinary_string(table, tmp_path):
    (tmp_path / "t.csv.wpk").write_bytes(coded := wordpack.compress(table))
    (name,) = (system := fsspec.filesystem("wpk")).glob(f"{tmp_path}/*.wpk")
    system.get(name, os.path.splitext(name)[0])
    assert ((tmp_path / "t.csv.wpk").read_bytes(), (tmp_path / "t.csv").read_bytes()) == (coded, table)


@pytest.mark.parametrize("imports", ["fsspec, wordpack", "wordpack, fsspec"])
def test_the_suffix_is_known_in_either_order_of_imports(tmp_path, imports):
    (path := tmp_path / "t.wpk").write_bytes(wordpack.compress(b"text"))
    script = f"import sys; import {imports}; print(fsspec.open(sys.argv[1], 'rt', compression='infer').open().read())"
    assert subprocess.check_output([sys.executable, "-c", script, path]) == b"text\n"


def test_an_fsspec_that_is_too_old_is_named():
    script = """if True:
        import sys, fsspec
        fsspec.__version__, sys.modules["fsspec.implementations.chained"] = "2024.6.1", None
        fsspec.filesystem("wpk")"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    assert said.endswith("wpk:// needs fsspec 2025.12 or later, and this is fsspec 2024.6.1\n")
