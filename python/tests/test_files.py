"""wordpack.open."""

import io
import os

import polars
import pytest
import wordpack


def test_the_modes(tmp_path):
    path = tmp_path / "t.wpk"
    with wordpack.open(path, "xt", encoding="utf-8") as file:
        file.write("één\n")
        file.flush()
        file.write("two\n")
    assert wordpack.decompress(path.read_bytes()) == "één\ntwo\n".encode()
    with pytest.raises(FileExistsError):
        wordpack.open(path, "x")
    with wordpack.open(os.fsencode(path), "a") as file:
        assert (file.write(b"three\n"), file.tell(), file.seekable()) == (6, 6, False)
        with pytest.raises(io.UnsupportedOperation):
            file.read()
    with wordpack.open(str(path), "rt", encoding="utf-8") as file:
        assert list(file) == ["één\n", "two\n", "three\n"]
    with pytest.raises(ValueError, match="closed"):
        file.read()
    wordpack.open(path, "w").close()
    assert wordpack.decompress(path.read_bytes()) == b""


@pytest.mark.parametrize(
    ("mode", "keywords"),
    [("r+", {}), ("wbt", {}), ("w", {"encoding": "ascii"}), ("w", {"level": 10}), ("a", {"stages": "z"})],
)
def test_a_wrong_call_touches_no_file(tmp_path, mode, keywords):
    (path := tmp_path / "t").write_bytes(b"precious")
    with pytest.raises(ValueError):
        wordpack.open(path, mode, **keywords)
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize("stages", ["text", "z"])
def test_seeking_in_a_file_object_that_starts_elsewhere(table, stages):
    inner = io.BytesIO(b"head" + wordpack.compress(table, stages=stages, block_size=100_000))
    inner.seek(4)
    with wordpack.open(inner) as file:
        for offset, whence, position in [(500_000, 0, 500_000), (-20, 2, len(table) - 20), (3, 0, 3), (-5, 1, 8)]:
            assert file.seek(offset, whence) == position
            assert (file.read(10), file.tell()) == (table[position : position + 10], position + 10)
        assert file.read() == table[18:]
    assert not inner.closed


def test_a_seek_decodes_only_the_block_that_is_read(table):
    coded = bytearray(wordpack.compress(table, block_size=100_000))
    coded[100] ^= 1
    with wordpack.open(io.BytesIO(coded)) as file:
        file.seek(100_000)
        assert file.read() == table[100_000:]
        file.seek(99_999)
        with pytest.raises(wordpack.WordpackError, match="byte 6"):
            file.read(1)


def test_a_file_that_is_cut_gives_its_blocks_and_then_raises(table, tmp_path):
    (path := tmp_path / "t.wpk").write_bytes(wordpack.compress(table, block_size=100_000)[:-100])
    with wordpack.open(path) as file:
        assert file.read(500_000) == table[:500_000]
        with pytest.raises(EOFError):
            file.read()


def test_a_pipe_is_read_as_its_bytes_come():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as other_end, wordpack.open(pipe) as file:
        other_end.write(wordpack.compress(b"first\n"))
        assert (file.seekable(), file.readline()) == (False, b"first\n")


def test_what_a_file_object_raises_comes_back():
    class Failing:
        def read(self, size):
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        wordpack.open(Failing()).read()


@pytest.mark.parametrize("stages", ["text", "z"])
def test_a_seek_stops_at_the_end(table, stages):
    with wordpack.open(io.BytesIO(wordpack.compress(table, stages=stages, block_size=100_000))) as file:
        for offset, whence in [(10**9, 0), (5, 2), (10**9, 1)]:
            assert (file.seek(offset, whence), file.tell(), file.read()) == (len(table), len(table), b"")
            assert (file.seek(-5, 1), file.read(2)) == (len(table) - 5, table[-5:-3])


def test_a_source_whose_seek_says_nothing(table):
    class Silent(io.BytesIO):
        def seek(self, *arguments):
            super().seek(*arguments)

    with wordpack.open(Silent(wordpack.compress(table, block_size=100_000))) as file:
        assert (file.seek(-9, 2), file.read()) == (len(table) - 9, table[-9:])
        assert (file.seek(0), file.read()) == (0, table)


def test_polars(table, tmp_path):
    frame = polars.read_csv(table)
    with wordpack.open(path := tmp_path / "t.csv.wpk", "wb") as file:
        frame.write_csv(file)
    assert path.read_bytes() == wordpack.compress(table)
    with wordpack.open(path) as file:
        assert polars.read_csv(file.read()).equals(frame)
