"""The one-call functions and the incremental objects."""

import array
import os
import pickle
import subprocess
import sys
import threading
import time

import pytest
import wordpack


def command(data, *arguments):
    return subprocess.run(["wordpack", *arguments], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("keywords", "arguments"),
    [
        ({}, []),
        ({"level": 3, "block_size": 200_000, "threads": 2}, ["-3", "--block-size=200000"]),
        ({"stages": "z"}, ["-s", "z"]),
        ({"stages": ["mtf", "huffman"]}, ["-s", "mtf,huffman"]),
    ],
)
def test_the_bytes_are_the_commands(table, keywords, arguments):
    coded = command(table, *arguments)
    assert wordpack.compress(table, **keywords) == coded
    assert wordpack.decompress(coded, stages=keywords.get("stages")) == table
    compressor = wordpack.WordpackCompressor(**keywords)
    pieces = [compressor.compress(table[start : start + 9999]) for start in range(0, len(table), 9999)]
    assert b"".join(pieces) + compressor.flush() == coded
    with pytest.raises(ValueError, match="flushed"):
        compressor.compress(b"more")


def test_a_format_is_known_by_its_first_bytes():
    for stages in ("text", "words", "z", "mtf"):
        assert wordpack.decompress(wordpack.compress(b"to be\n", stages=stages)) == b"to be\n"
    assert wordpack.decompress(wordpack.compress(b"a") + wordpack.compress(b"b")) == b"ab"


def test_any_buffer_will_do():
    for data in (bytearray(b"abcd"), memoryview(b"a.b.c.d.")[::2], array.array("H", b"abcd")):
        assert wordpack.decompress(bytearray(wordpack.compress(data))) == b"abcd"
    with pytest.raises(TypeError):
        wordpack.compress("abcd")


def test_bad_input_says_what_and_where(table):
    coded = bytearray(wordpack.compress(table))
    with pytest.raises(EOFError):
        wordpack.decompress(coded[:-1])
    with pytest.raises(wordpack.WordpackError) as raised:
        wordpack.decompress(coded, max_output=1000)
    assert raised.value.kind == "output limit"
    with pytest.raises(wordpack.WordpackError, match="gzip"):
        wordpack.decompress(b"\x1f\x8b\x08 and so on")
    coded[5000] ^= 1
    with pytest.raises(wordpack.WordpackError) as raised:
        wordpack.decompress(coded)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.kind, error.offset, str(error)) == ("damaged", 6, raised.value.cause)


@pytest.mark.parametrize(
    "keywords", [{"level": 0}, {"level": -1}, {"stages": "zip"}, {"block_size": 0}, {"threads": -1}]
)
def test_bad_settings_are_refused(keywords):
    with pytest.raises(ValueError):
        wordpack.compress(b"", **keywords)
    with pytest.raises(TypeError, match="quality"):
        wordpack.compress(b"", quality=6)


def test_the_level_goes_by_the_names_that_lzma_and_gzip_give_it(table):
    for keywords, level in [
        ({"preset": 3}, 3),
        ({"compresslevel": 1}, 1),
        ({"preset": 0}, 1),
        ({"preset": 3 | 1 << 31}, 3),
    ]:
        assert wordpack.compress(table, **keywords) == wordpack.compress(table, level=level)
    with pytest.raises(TypeError, match="only one"):
        wordpack.compress(b"", level=1, preset=1)


@pytest.mark.parametrize("piece", [1, 777, 10**9])
def test_a_decompressor_knows_the_end(table, piece):
    plain = table[:30_000]
    coded, decompressor, pieces = (
        wordpack.compress(plain, block_size=8000) + b"after",
        wordpack.WordpackDecompressor(),
        [],
    )
    while not decompressor.eof:
        assert decompressor.needs_input
        pieces.append(decompressor.decompress(coded[:piece]))
        coded = coded[piece:]
    assert (b"".join(pieces), decompressor.unused_data + coded) == (plain, b"after")
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


@pytest.mark.parametrize("stages", ["text", "z"])
def test_a_decompressor_keeps_to_max_length(table, stages):
    decompressor = wordpack.WordpackDecompressor()
    pieces = [decompressor.decompress(wordpack.compress(table, stages=stages, block_size=50_000), 30_000)]
    while not (decompressor.needs_input or decompressor.eof):
        pieces.append(decompressor.decompress(b"", 30_000))
    assert max(map(len, pieces)) == 30_000
    assert b"".join(pieces) + decompressor.flush() == table


def test_flush_tells_of_a_stream_that_is_cut(table):
    decompressor = wordpack.WordpackDecompressor()
    assert decompressor.decompress(wordpack.compress(table)[:-2]) == table
    with pytest.raises(EOFError):
        decompressor.flush()


@pytest.mark.parametrize("direction", ["compress", "decompress"])
def test_other_threads_run_meanwhile(table, direction):
    data = table if direction == "compress" else wordpack.compress(table, level=9)
    gate, has_run, interval = threading.Event(), threading.Event(), sys.getswitchinterval()
    other = threading.Thread(target=lambda: (gate.wait(), has_run.set()))
    # Now the GIL changes hands only if it is given up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.set()
        # A busy machine may not wake the other thread within one call. The deadline only keeps a failure from hanging.
        deadline = time.monotonic() + 60
        while not has_run.is_set():
            assert time.monotonic() < deadline, "the GIL was never given up"
            getattr(wordpack, direction)(data, level=9)
    finally:
        sys.setswitchinterval(interval)
    other.join()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_it_works_after_a_fork(table, tmp_path):
    keywords = {"block_size": 50_000, "threads": 2}
    (path := tmp_path / "t.wpk").write_bytes(coded := wordpack.compress(table, **keywords))
    fresh, busy = wordpack.WordpackCompressor(**keywords), wordpack.WordpackCompressor(**keywords)
    busy.compress(table)
    with wordpack.open(path, threads=2) as file:
        assert file.read(300_000) == table[:300_000]
        if (child := os.fork()) == 0:
            status = 1
            try:
                assert file.read() == table[300_000:]
                assert fresh.compress(table) + fresh.flush() == coded
                with pytest.raises(RuntimeError, match="fork"):
                    busy.flush()
                status = 0
            finally:
                os._exit(status)
        assert os.waitpid(child, 0)[1] == 0
        assert file.read() == table[300_000:]
