"""Writers that are shared, flushed, or stopped."""

import io
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import wordpack


def run(script, *arguments):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, timeout=120, check=False)


def whole_blocks(path):
    return subprocess.run(["wordpack", "-dc", path], capture_output=True, check=False).stdout


@pytest.mark.parametrize(("mode", "length"), [("wb", 70_000), ("wb", 50), ("wt", 70_000), ("wt", 3000)])
def test_threads_write_whole_pieces(tmp_path, mode, length):
    pieces = [[f"{thread} {number} ".ljust(length, "x") + "\n" for number in range(100)] for thread in range(4)]
    with wordpack.open(tmp_path / "t", mode, block_size=65536) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda own: [file.write(piece if "t" in mode else piece.encode()) for piece in own], pieces))
    lines = wordpack.decompress((tmp_path / "t").read_bytes()).decode().splitlines(keepends=True)
    assert [[line for line in lines if line.startswith(str(thread))] for thread in range(4)] == pieces


def test_blocks_stay_in_order_on_a_slow_file():
    class Slow(io.BytesIO):
        def write(self, data):
            time.sleep(len(data) % 3 / 1000)
            return super().write(data)

    pieces = [os.urandom(70_000 + number) for number in range(40)]
    with wordpack.open(inner := Slow(), "w", block_size=65536) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, pieces))
    plain = wordpack.decompress(inner.getvalue())
    assert len(plain) == sum(map(len, pieces)) and all(piece in plain for piece in pieces)


def test_after_a_failed_write_no_other_succeeds():
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError("full")

    file = wordpack.open(Full(), "w", block_size=1000)
    with pytest.raises(OSError, match="full"):
        file.write(bytes(100_000))
    for call in (lambda: file.write(b"x"), file.flush, file.close):
        with pytest.raises(OSError, match="earlier write"):
            call()
    assert file.closed


def test_an_interrupt_while_coding_leaves_a_whole_file(table, tmp_path):
    plain = table * 4
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), wordpack.open(tmp_path / "t", "w", level=9, block_size=1 << 20) as file:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        file.write(plain)
    signal.signal(signal.SIGVTALRM, earlier)
    assert wordpack.decompress((tmp_path / "t").read_bytes()) == plain


def test_a_logging_handler_loses_nothing_in_a_crash(tmp_path):
    script = """if True:
        import logging, os, sys, wordpack
        logging.basicConfig(stream=wordpack.open(sys.argv[1], "at"), format="%(message)s")
        for number in range(100):
            logging.error("line %d", number)
        os._exit(3)"""
    assert run(script, tmp_path / "log.wpk").returncode == 3
    assert whole_blocks(tmp_path / "log.wpk") == b"".join(b"line %d\n" % number for number in range(100))


@pytest.mark.parametrize("stages", ["text", "z", "lzw"])
def test_flushes_with_nothing_after_them_cost_nothing(table, stages):
    with wordpack.open(inner := io.BytesIO(), "wt", encoding="utf-8", stages=stages) as file:
        file.flush()
        file.write(table.decode())
        file.flush()
        file.flush()
    assert inner.getvalue() == wordpack.compress(table, stages=stages)


def write_and_flush(file, lines):
    for line in lines:
        file.write(line)
        file.flush()


def test_closing_never_replaces_the_file(tmp_path):
    with open(path := tmp_path / "t.wpk", "ab") as late:
        with wordpack.open(path, "a") as file:
            write_and_flush(file, [b"line\n"] * 100)
        late.write(wordpack.compress(b"late\n"))
    assert wordpack.decompress(path.read_bytes()) == b"line\n" * 100 + b"late\n"


@pytest.mark.parametrize("mode", ["w", "a"])
@pytest.mark.parametrize("counts", [(0, 0, 0), (3, 0, 200), (3, 200, 0), (0, 200, 200), (3, 200, 200)])
def test_after_a_fork_all_that_either_process_writes_is_kept(tmp_path, mode, counts):
    script = """if True:
        import os, sys, wordpack
        file = wordpack.open(sys.argv[1], sys.argv[2] + "t")
        def log(name, count):
            for number in range(int(count)):
                print(name, number, file=file, flush=number % 3 == 0)
        log("before", sys.argv[3])
        log("parent", sys.argv[4]) if os.fork() else log("child", sys.argv[5])
        file.close()"""
    outcome = run(script, tmp_path / "log.wpk", mode, *map(str, counts))
    assert (outcome.returncode, outcome.stderr) == (0, b"")
    lines = wordpack.decompress((tmp_path / "log.wpk").read_bytes()).decode().splitlines()
    for name, count in zip(["before", "parent", "child"], counts, strict=True):
        assert [line for line in lines if line.startswith(name)] == [f"{name} {number}" for number in range(count)]


def test_every_level_runs_on_a_small_stack(table, tmp_path):
    (tmp_path / "t").write_bytes(table[:200_000])
    script = """if True:
        import os, sys, threading, wordpack
        plain = open(sys.argv[1], "rb").read()
        def work():
            print(all(wordpack.decompress(wordpack.compress(plain, level=level)) == plain for level in range(1, 10)))
        threading.stack_size(max(64 << 10, os.sysconf("SC_THREAD_STACK_MIN")))
        threading.Thread(target=work).start()"""
    assert run(script, tmp_path / "t").stdout == b"True\n"


@pytest.mark.parametrize("call", ["compress(noise)", "decompress(zeros)", "open(io.BytesIO(zeros)).read()"])
def test_memory_that_the_system_refuses_is_an_exception(call):
    script = f"""if True:
        import io, os, resource, wordpack
        noise, zeros = os.urandom(30 << 20), wordpack.compress(bytes(100 << 20), level=1, block_size=1 << 20)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for spare in range(4, 330, 9):
            resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20), -1))
            try:
                wordpack.{call}
            except (MemoryError, wordpack.WordpackError) as error:
                print(isinstance(error, MemoryError) or "memory" in str(error))"""
    outcome = run(script)
    assert (outcome.returncode, outcome.stderr, set(outcome.stdout.split())) == (0, b"", {b"True"})


@pytest.mark.parametrize(("stage", "cut"), [("words", 2), ("words", 5), ("words", 18), ("text", 1), ("text", 9)])
def test_appending_to_an_unfinished_file_gets_a_warning(tmp_path, stage, cut):
    path, unfinished = tmp_path / "log.wpk", wordpack.compress(b"early\n", stages=stage)[:-cut]
    with open(path, "ab") as raw:
        for target in (io.BytesIO(unfinished), path, raw):
            path.write_bytes(unfinished)
            with pytest.warns(UserWarning, match="unfinished.*--salvage"):
                wordpack.open(target, "a").close()


@pytest.mark.filterwarnings("error")
def test_appending_to_a_whole_file_gets_none(tmp_path):
    for line in (b"one\n", b"two\n"):
        with wordpack.open(tmp_path / "log.wpk", "a") as file:
            file.write(line)
    assert whole_blocks(tmp_path / "log.wpk") == b"one\ntwo\n"


@pytest.mark.parametrize(
    "work",
    [
        "wordpack.compress(plain)",
        "wordpack.decompress(coded)",
        "wordpack.open(sys.argv[1]).read()",
        "wordpack.open(Sleepy(coded)).read()",
        "shared.write(plain)",
    ],
)
def test_the_interpreter_ends_well_beside_daemon_threads(table, tmp_path, work):
    (path := tmp_path / "t.wpk").write_bytes(wordpack.compress(table[:50_000], block_size=5000))
    script = f"""if True:
        import io, os, sys, threading, time, wordpack
        class Sleepy(io.BytesIO):
            def read(self, size):
                time.sleep(0.001)
                return super().read(size)
        class Lingering:
            def __del__(self, sleep=time.sleep):
                sleep(0.1)
        coded = open(sys.argv[1], "rb").read()
        plain, shared, sys.lingering = wordpack.decompress(coded), wordpack.open(os.devnull, "w"), Lingering()
        def work():
            while True:
                {work}
        for _ in range(3):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.05)"""
    for _ in range(2):
        outcome = run(script, path)
        assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_destructors_can_read_and_write_at_shutdown(table, tmp_path):
    (path := tmp_path / "t.wpk").write_bytes(wordpack.compress(table, block_size=100_000))
    script = """if True:
        import os, sys, wordpack
        class Last:
            file, decompress, error = wordpack.open(sys.argv[1]), [wordpack.decompress], wordpack.WordpackError
            def __del__(self, write=os.write):
                write(1, self.file.read())
                try:
                    self.decompress[0](b"junk")
                except self.error:
                    write(1, b"refused")
        last, unclosed = Last(), wordpack.open(sys.argv[1] + "2", "wt")
        print("one", file=unclosed, flush=True)
        print("two", file=unclosed)"""
    outcome = run(script, path)
    assert (outcome.returncode, outcome.stderr, outcome.stdout == table + b"refused") == (0, b"", True)
    assert wordpack.decompress((tmp_path / "t.wpk2").read_bytes()) == b"one\ntwo\n"
