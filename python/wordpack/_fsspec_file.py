"""The files of wpk://, with what fsspec expects of a file."""

import contextlib
import functools
import io
import tempfile
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any, Unpack, cast

from ._codec import ShownPlain
from ._file import BUFFER_SIZE, PathOrFile
from ._settings import Keywords

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class _File(ShownPlain):
    """It closes the file that it is given."""

    def __init__(self, fs: Any, path: str, file: PathOrFile, mode: str, **keywords: Unpack[Keywords]) -> None:
        self.fs, self.path, self._given = fs, path, file
        super().__init__(file, mode, **keywords)

    @property
    def name(self) -> str:
        return cast("str", self.fs.unstrip_protocol(self.path))

    def fileno(self) -> int:
        raise io.UnsupportedOperation("no descriptor has the plain text")

    def close(self) -> None:
        try:
            super().close()
        finally:
            if hasattr(self._given, "close"):
                self._given.close()


class _Cached(io.RawIOBase):
    """The bytes of one of fsspec's caches."""

    def __init__(self, cache: Any) -> None:
        self._cache, self._position = cache, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = min(max((0, self._position, self._cache.size)[whence] + offset, 0), self._cache.size)
        return self._position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        room = memoryview(buffer).cast("B")
        piece = self._cache._fetch(self._position, min(self._position + len(room), self._cache.size))
        room[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)


class ReadFile(_File):
    """`measure` gives its size, once that is asked for. A blockcache sets `cache`, and fills it by `_fetch_range`."""

    def __init__(
        self, fs: Any, path: str, file: IO[bytes], measure: Callable[[], int], **keywords: Unpack[Keywords]
    ) -> None:
        super().__init__(fs, path, file, "rb", **keywords)
        self.blocksize, self._measure = fs.blocksize, measure
        self._decoded = self._open_reader()
        self._cache: Any = None

    @functools.cached_property
    def size(self) -> int | None:
        return self._measure() if self._decoded.seekable() else None

    @property
    def cache(self) -> Any:
        return self._cache

    @cache.setter
    def cache(self, cache: Any) -> None:
        self._cache, self._reader = cache, io.BufferedReader(_Cached(cache), BUFFER_SIZE)

    @property
    def closed(self) -> bool:
        return self._file is None

    @closed.setter
    def closed(self, _: bool) -> None:
        """A blockcache says so once it has called `close`."""

    def _fetch_range(self, start: int, end: int) -> bytes:
        self._decoded.seek(start)
        return self._decoded.read(end - start)

    def close(self) -> None:
        super().close()
        if hasattr(self, "_decoded"):
            self._decoded.close()


class LocalFile(_File):
    """It is being written, straight to its place."""


class UploadedFile(_File):
    """It is being written, and nobody sees it before it is closed. So a flush would only cost size."""

    def flush(self) -> None:
        self._open_file()


class DeferredFile(UploadedFile):
    """It is written in a transaction, and waits in a temporary file. The commit hands that to `deliver`."""

    def __init__(self, fs: Any, path: str, deliver: Callable[[IO[bytes]], None], **keywords: Unpack[Keywords]) -> None:
        self._waiting, self._deliver = tempfile.TemporaryFile(), deliver  # noqa: SIM115
        super().__init__(fs, path, self._waiting, "wb", **keywords)
        self._given = path

    def commit(self) -> None:
        self.close()
        self._waiting.seek(0)
        with self._waiting:
            self._deliver(self._waiting)

    def discard(self) -> None:
        with self._waiting, contextlib.suppress(OSError):
            self.close()
