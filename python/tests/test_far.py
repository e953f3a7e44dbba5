"""The keywords that store only what is new."""

import subprocess

import pytest
import wordpack


@pytest.mark.parametrize(
    ("keywords", "flag"),
    [({"long": True}, "--long"), ({"long": 1 << 22}, "--long=4M"), ({"rsyncable": True}, "--rsyncable")],
)
def test_the_bytes_are_the_commands(table, keywords, flag):
    command = ["wordpack", flag, "--block-size=200000"]
    coded = subprocess.run(command, input=table * 2, capture_output=True, check=True).stdout
    assert wordpack.compress(table * 2, block_size=200_000, **keywords) == coded
    assert wordpack.decompress(coded) == table * 2


def test_a_patch_needs_its_reference(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.wpk").write_bytes(wordpack.compress(table))
    new = table[:5000] + table[5100:]
    with wordpack.open("new.wpk", "wb", patch_from="old.wpk") as file:
        monkeypatch.chdir("/")
        file.write(new)
    patch = tmp_path / "new.wpk"
    assert patch.stat().st_size < 200
    with wordpack.open(patch, patch_from=tmp_path / "old.wpk") as file:
        file.seek(-99, 2)
        assert file.read() == new[-99:]
    with pytest.raises(wordpack.WordpackError, match="needs its reference") as raised:
        wordpack.decompress(patch.read_bytes())
    assert raised.value.kind == "reference"


@pytest.mark.parametrize("mode", ["w", "a"])
def test_the_reference_is_never_written(tmp_path, mode):
    (path := tmp_path / "old.wpk").write_bytes(coded := wordpack.compress(b"old"))
    (tmp_path / "link").symlink_to(path)
    with pytest.raises(ValueError, match="reference"):
        wordpack.open(tmp_path / "link", mode, patch_from=path)
    with pytest.raises(wordpack.WordpackError, match="absent"):
        wordpack.open(path, mode, patch_from=tmp_path / "absent")
    assert path.read_bytes() == coded


def test_a_decompressor_finds_the_end_of_a_frame_with_a_window(table):
    decompressor = wordpack.WordpackDecompressor()
    assert decompressor.decompress(wordpack.compress(table, long=1 << 20) + b"more") == table
    assert (decompressor.eof, decompressor.unused_data) == (True, b"more")
