"""wpk:// over HTTP, from a server that counts what it sends."""

import http.server
import re
import threading

import dask.dataframe
import fsspec
import pytest
import wordpack


class Handler(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        body, wanted = self.server.body, re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if wanted and self.server.ranges == "yes":
            body = body[int(wanted[1]) : int(wanted[2]) + 1]
        self.send_response(206 if wanted and self.server.ranges == "yes" else 200)
        if self.server.ranges != "no length":
            self.send_header("Content-Length", str(len(body)))
        if self.server.ranges == "none":
            self.send_header("Accept-Ranges", "none")
        self.end_headers()
        return body

    def do_GET(self):
        body = self.do_HEAD()
        self.server.sent.append(len(body))
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(table):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.ranges, server.sent = wordpack.compress(table, block_size=100_000), "yes", []
        server.url = f"http://127.0.0.1:{server.server_port}/t.csv.wpk"
        server.handle_error = lambda *arguments: None
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("ranges", ["yes", "ignored", "none", "no length"])
def test_any_server_will_do(table, server, ranges):
    server.ranges = ranges
    with fsspec.open(f"wpk://::{server.url}") as file:
        assert file.read() == table
        assert (file.size, file.seek(5), file.read(5)) == (len(table), 5, table[5:10])
    with fsspec.open(server.url, block_size=0, compression="infer") as file:
        assert file.read() == table


def test_a_size_takes_only_the_headers(table, server):
    assert fsspec.filesystem("wpk", target_protocol="http").size(server.url) == len(table)
    assert sum(server.sent) < len(server.body) / 50


def test_options_reach_the_coded_file(table, server):
    system = fsspec.filesystem("wpk", target_protocol="http")
    for options in ({"cache_type": "all"}, {"block_size": 1 << 20}):
        server.sent.clear()
        assert system.cat_file(server.url, **options) == table
        assert server.sent == [len(server.body)]


def test_headers_are_not_believed_of_a_file_that_has_changed(table, server):
    system = fsspec.filesystem("wpk", target_protocol="http")
    system.info(server.url)
    server.body = wordpack.compress(table[::-1], block_size=70_000)
    assert system.cat_file(server.url, 500_000) == table[::-1][500_000:]


@pytest.mark.parametrize("block_size", [100_000, 400_000])
def test_dask_fetches_little_more_than_the_file(table, server, cluster, block_size):
    header, rows = table.split(b"\n", 1)
    server.body = wordpack.compress(header + b"\n" + rows * 7, block_size=block_size)
    with cluster.get_client():
        parts = dask.dataframe.read_csv(f"wpk://::{server.url}", blocksize=4 * block_size, compression=None)
        assert parts.npartitions == 7 * len(rows) // (4 * block_size)
        assert parts.id.sum().compute() == 7 * sum(range(50_000))
    assert sum(server.sent) < 2 * len(server.body)
    # No worker walks through the headers again.
    assert len(server.sent) < 4 * 7 * len(rows) / block_size
