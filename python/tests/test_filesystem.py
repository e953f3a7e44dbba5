"""wpk://, with the real libraries."""

import io
import pickle
import subprocess
import sys

import dask.dataframe
import duckdb
import fsspec
import pandas
import pytest
import wordpack


@pytest.fixture
def path(table, tmp_path):
    (path := tmp_path / "t.csv.wpk").write_bytes(wordpack.compress(table, block_size=100_000))
    return path


@pytest.fixture
def frame(table):
    return pandas.read_csv(io.BytesIO(table))


def test_it_needs_no_import(path):
    script = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1])))"
    assert subprocess.check_output([sys.executable, "-c", script, f"wpk://{path}"]) == b"50000\n"


def test_sizes_seeks_and_globs(table, path):
    (path.parent / "plain.txt").write_text("not coded")
    system = pickle.loads(pickle.dumps(fsspec.filesystem("wpk")))
    assert system.size(f"wpk://{path}") == len(table)
    assert system.cat_file(str(path), 654_321, 654_330) == table[654_321:654_330]
    assert system.glob(f"wpk://{path.parent}/*.wpk") == [str(path)]
    assert sorted(str(info["size"]) for info in system.ls(str(path.parent))) == [str(len(table)), "None"]
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(EOFError):
        system.size(str(path))


def test_it_chains_onto_another(table):
    with fsspec.open("wpk://::memory://folder/t.wpk", "wb", wpk={"level": 1}) as file:
        file.write(table)
    assert fsspec.filesystem("memory").cat("folder/t.wpk") == wordpack.compress(table, level=1)
    (found,) = pickle.loads(pickle.dumps(list(fsspec.open_files("wpk://::memory://folder/*.wpk"))))
    with found as file:
        assert (file.seek(-5, 2), file.read()) == (len(table) - 5, table[-5:])


def test_pandas(table, frame, path):
    assert pandas.read_csv(f"wpk://{path}").equals(frame)
    frame.to_csv(f"wpk://{path}", index=False)
    assert path.read_bytes() == wordpack.compress(table)


def test_duckdb(frame, path):
    with duckdb.connect() as database:
        database.register_filesystem(fsspec.filesystem("wpk"))
        for pattern in (path, path.parent / "*.wpk"):
            found = database.sql(f"select count(*), sum(amount) from read_csv('wpk://{pattern}')").fetchall()
            assert found == [(len(frame), frame.amount.sum())]


def test_dask_splits_one_file_and_each_worker_decodes_its_own_blocks(frame, path, cluster):
    with cluster.get_client():
        parts = dask.dataframe.read_csv(f"wpk://{path}", blocksize=200_000, sample=1000, compression=None)
        assert parts.npartitions == 5
        assert parts.amount.sum().compute() == frame.amount.sum()
        expected = [parts.partitions[part].compute() for part in range(5)]

        # With a block of the middle part damaged, a worker that decoded it would fail.
        coded = bytearray(path.read_bytes())
        coded[len(coded) * 52 // 100] ^= 1
        path.write_bytes(coded)
        for part in (0, 1, 3, 4):
            assert parts.partitions[part].compute().equals(expected[part])
        with pytest.raises(wordpack.WordpackError):
            parts.partitions[2].compute()
