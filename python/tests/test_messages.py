"""Dictionaries and flushed lines, beside zstd and zlib."""

import json
import pickle
import random
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest
import wordpack
import zstandard


def events(seed, count, year=2027, zone="eu-west", more=()):
    numbers = random.Random(seed)

    def event():
        fields = {
            "time": f"{year}-{numbers.randint(1, 12):02}-{numbers.randint(1, 28):02}T{numbers.randrange(24):02}:00Z",
            "host": f"{zone}-{numbers.randrange(12)}.example.org",
            "path": numbers.choice(["/api/orders", "/api/users/search", "/health"]),
            **{key: numbers.randrange(100) for key in more},
            "status": numbers.choice([200, 200, 200, 404]),
            "id": f"{numbers.getrandbits(32):08x}",
        }
        return json.dumps(fields).encode() + b"\n"

    return [event() for _ in range(count)]


@pytest.fixture(scope="module")
def dictionary():
    return wordpack.train(events(1, 3000))


@pytest.mark.parametrize(("drift", "most"), [({}, 0.6), ({"year": 2028, "zone": "ap-south", "more": ["tenant"]}, 0.9)])
def test_messages_are_smaller_than_with_zstd_and_an_equally_old_dictionary(dictionary, drift, most):
    peer = zstandard.ZstdCompressor(dict_data=zstandard.train_dictionary(112640, events(1, 3000)), write_checksum=True)
    messages = events(2, 300, **drift)
    with ThreadPoolExecutor(4) as pool:
        packed = list(pool.map(lambda message: wordpack.compress(message, dictionary=dictionary), messages))
        assert list(pool.map(lambda coded: wordpack.decompress(coded, dictionary=dictionary), packed)) == messages
    assert sum(map(len, packed)) < most * sum(len(peer.compress(message)) for message in messages)


def test_the_command_has_the_same_dictionary_and_bytes(dictionary, tmp_path):
    (tmp_path / "log").write_bytes(b"".join(events(1, 3000)))
    subprocess.run(["wordpack", "--train", "log", "-o", "dict"], cwd=tmp_path, check=True)
    assert (tmp_path / "dict").read_bytes() == dictionary.dict_content
    (message,), again = events(2, 1), pickle.loads(pickle.dumps(dictionary))
    coded = subprocess.check_output(["wordpack", "-D", "dict"], cwd=tmp_path, input=message)
    assert coded == wordpack.compress(message, dictionary=again)
    assert again.dict_id == dictionary.dict_id


def test_a_missing_wrong_or_damaged_dictionary(dictionary):
    coded = wordpack.compress(events(2, 1)[0], dictionary=dictionary)
    for given in None, wordpack.train(events(3, 50)):
        with pytest.raises(wordpack.WordpackError, match=f"{dictionary.dict_id:06x}") as caught:
            wordpack.decompress(coded, dictionary=given)
        assert caught.value.kind == "dictionary"
    with pytest.raises(wordpack.WordpackError, match="damaged"):
        wordpack.Dictionary(dictionary.dict_content[:-1])
    with pytest.raises(TypeError, match=r"wordpack\.Dictionary"):
        wordpack.compress(b"text", dictionary=dictionary.dict_content)


def test_each_flushed_line_and_each_frame_can_be_decoded_at_once(dictionary):
    encoder, lines = wordpack.WordpackCompressor(dictionary=dictionary), events(2, 50)
    decoder = wordpack.WordpackDecompressor(dictionary=dictionary)
    assert [decoder.decompress(encoder.compress(line, encoder.FLUSH_BLOCK)) for line in lines] == lines
    end, message = encoder.flush(encoder.FLUSH_FRAME), encoder.compress(lines[0], encoder.FLUSH_FRAME)
    assert (decoder.decompress(end + message), decoder.eof, decoder.unused_data) == (b"", True, message)
    decoder = wordpack.WordpackDecompressor(dictionary=dictionary)
    assert (decoder.decompress(message + b"more"), decoder.eof, decoder.unused_data) == (lines[0], True, b"more")


def test_a_flushed_log_is_smaller_than_with_zlib_and_can_be_read_while_it_grows(tmp_path):
    path, lines, peer = tmp_path / "log.wpk", events(2, 2000), zlib.compressobj()
    with wordpack.open(path, "wb") as log:
        for line in lines:
            log.write(line)
            log.flush()
        with wordpack.open(path) as growing:
            assert [growing.readline() for _ in lines] == lines
            with pytest.raises(EOFError):
                growing.readline()
    assert path.stat().st_size < 0.7 * sum(len(peer.compress(line) + peer.flush(zlib.Z_SYNC_FLUSH)) for line in lines)
