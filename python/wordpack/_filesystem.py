"""The fsspec protocol wpk://, which shows the files of another file system as their plain text."""

import contextlib
import re
from typing import IO, Any, NamedTuple, cast

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._appending import warn_if_unfinished
from ._committing import commit
from ._errors import WordpackError
from ._fetching import CodedFile, Headers, stop_reading_ahead
from ._file import WordpackFile
from ._fsspec_file import DeferredFile, LocalFile, ReadFile, UploadedFile
from ._raw import RawReader
from ._settings import MAGIC, Keywords, is_wpk, refuse_the_reference, settings_of

try:
    from fsspec.implementations.chained import ChainedFileSystem
except ImportError:
    # Fsspec would hide what is raised here. The constructor says it.
    from fsspec import AbstractFileSystem as ChainedFileSystem

Info = dict[str, Any]

_OLDEST_FSSPEC = (2025, 12)
# What file systems call the things that change with a file.
_STAMPS = ("size", "mtime", "created", "ino", "ETag", "etag", "LastModified", "Last-Modified", "generation")
# They travel with each of Dask's tasks.
_MOST_HEADERS = 1 << 16


class _Layout(NamedTuple):
    """What a walk through a file's headers has found."""

    stamp: str
    headers: Headers


def _stamp(info: Info) -> str:
    return repr([info.get(key) for key in _STAMPS])


class WordpackFileSystem(ChainedFileSystem):  # type: ignore[misc]
    """`wpk:///data/t.csv.wpk` is a local file, and `wpk://::s3://bucket/t.csv.wpk` one of another protocol.

    That other file system may also be passed as `fs`. It takes the package's keywords. `threads` is 1 unless it is
    given: those who split a file have workers of their own, and more threads would decode blocks that nobody asked for.

    `info` walks through a file's headers. They are remembered, also by a pickled copy, so that whoever then reads a
    part fetches nothing but its blocks.
    """

    protocol = "wpk"

    def __init__(
        self,
        fo: str | None = None,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        fs: Any = None,
        **options: Any,
    ) -> None:
        if tuple(map(int, re.findall(r"\d+", fsspec.__version__)[:2])) < _OLDEST_FSSPEC:
            oldest = ".".join(map(str, _OLDEST_FSSPEC))
            raise ImportError(f"wpk:// needs fsspec {oldest} or later, and this is fsspec {fsspec.__version__}")
        if fs is not None and (target_protocol or target_options):
            raise ValueError("pass either fs or target_protocol and target_options")
        keywords: Any = {name: options.pop(name) for name in Keywords.__optional_keys__ & options.keys()}
        super().__init__(**options)
        self._keywords: Keywords = {"threads": 1, **keywords}  # type: ignore[typeddict-item]
        self._settings = settings_of(self._keywords)
        self._layouts: dict[str, _Layout] = {}
        self.fs = fsspec.filesystem(target_protocol or "file", **(target_options or {})) if fs is None else fs

    def __reduce__(self) -> tuple[Any, ...]:
        return (*super().__reduce__(), self._layouts.copy())

    def __setstate__(self, layouts: dict[str, _Layout]) -> None:
        self._remember(layouts)

    def _remember(self, layouts: dict[str, _Layout]) -> None:
        """The newest are kept. Threads never see the table change, only its place."""
        newest_first = [*layouts.items(), *(item for item in self._layouts.items() if item[0] not in layouts)]
        kept, count = {}, 0
        for path, layout in newest_first:
            if count < _MOST_HEADERS:
                kept[path], count = layout, count + len(layout.headers)
        self._layouts = kept

    def invalidate_cache(self, path: str | None = None) -> None:
        self._layouts = {}
        self.fs.invalidate_cache(path and self._strip_protocol(path))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        return fsspec.utils.stringify_path(path).removeprefix("wpk::").removeprefix("wpk://").removeprefix("::")

    def _open_coded(self, path: str, headers: Headers, **options: Any) -> IO[bytes]:
        file = self.fs.open(path, "rb", **options)
        if not file.seekable():
            return cast("IO[bytes]", file)
        if not options.keys() & {"block_size", "cache_type", "cache_options"}:
            stop_reading_ahead(file)
        return cast("IO[bytes]", CodedFile(file, lambda: self.fs.open(path, "rb", block_size=0), headers))

    def _measure(self, path: str, info: Info) -> int:
        """It reads only the headers of a .wpk file, and remembers them."""
        headers: Headers = {}
        coded = self._open_coded(path, headers)
        try:
            if isinstance(coded, CodedFile):
                coded.is_walking = is_wpk(coded.read(len(MAGIC))) and self._settings.may_be_one_frame()
                coded.seek(0)
            size = RawReader(coded, self._settings, False).length()
        finally:
            coded.close()
        # A file of one block has no parts.
        if len(headers) > 3:
            self._remember({self.fs._strip_protocol(path): _Layout(_stamp(info), headers)})
        return size

    def _known_headers(self, path: str) -> Headers:
        layout = self._layouts.get(self.fs._strip_protocol(path))
        return layout.headers if layout and layout.stamp == _stamp(self.fs.info(path)) else {}

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **options: Any) -> WordpackFile:
        """Options such as `block_size` and `cache_type` are for the coded file, and `size` is the plain one's."""
        if mode not in ("rb", "wb", "xb", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        size = options.pop("size", None)
        options = {name: value for name, value in options.items() if value is not None}
        if mode == "rb":
            coded = self._open_coded(path, self._known_headers(path), **options)
            file = ReadFile(self, path, coded, lambda: size or self.size(path), **self._keywords)
            file.blocksize = options.get("block_size") or file.blocksize
            return file
        return self._open_to_write(path, mode, autocommit, options)

    def _open_to_write(self, path: str, mode: str, autocommit: bool, options: dict[str, Any]) -> WordpackFile:
        if mode == "ab" and not self._settings.may_be_one_frame():
            raise ValueError("only a single stage that writes .wpk can be appended to")
        if isinstance(self.fs, LocalFileSystem):
            refuse_the_reference(self.fs._strip_protocol(path), self._keywords)
        self._layouts = {}
        if autocommit and type(self.fs) is LocalFileSystem and not self.fs._intrans:
            if self.fs.auto_mkdir:
                self.fs.makedirs(self.fs._parent(path), exist_ok=True)
            return LocalFile(self, path, self.fs._strip_protocol(path), mode, **self._keywords)
        if mode == "ab" and self.fs.exists(path):
            with contextlib.closing(self._open_coded(path, {})) as coded:
                warn_if_unfinished(coded)
        if autocommit:
            return UploadedFile(self, path, self.fs.open(path, mode, **options), "wb", **self._keywords)
        if mode == "xb" and self.fs.exists(path):
            raise FileExistsError(path)
        return DeferredFile(self, path, lambda coded: commit(coded, self.fs, path, mode, options), **self._keywords)

    def _with_plain_size(self, info: Info) -> Info:
        return {**info, "size": self._measure(info["name"], info)} if info["type"] == "file" else info

    def _as_listed(self, info: Info) -> Info:
        """A file that cannot be decoded has no size, and stops no listing."""
        try:
            return self._with_plain_size(info)
        except (WordpackError, OSError):
            return {**info, "size": None}

    def info(self, path: str, **options: Any) -> Info:
        return self._with_plain_size(self.fs.info(self._strip_protocol(path), **options))

    def ls(self, path: str, detail: bool = True, **options: Any) -> list[Any]:
        found = self.fs.ls(self._strip_protocol(path), detail=detail, **options)
        return [self._as_listed(info) if detail else info for info in found]

    def _found(self, found: Any) -> Any:
        return {name: self._as_listed(info) for name, info in found.items()} if isinstance(found, dict) else found

    def glob(self, path: str, maxdepth: int | None = None, **options: Any) -> Any:
        return self._found(self.fs.glob(self._strip_protocol(path), maxdepth=maxdepth, **options))

    def find(self, path: str, maxdepth: int | None = None, withdirs: bool = False, **options: Any) -> Any:
        return self._found(self.fs.find(self._strip_protocol(path), maxdepth=maxdepth, withdirs=withdirs, **options))

    def cp_file(self, path1: str, path2: str, **options: Any) -> None:
        self.fs.cp_file(self._strip_protocol(path1), self._strip_protocol(path2), **options)

    def mv(self, path1: str, path2: str, **options: Any) -> None:
        self.fs.mv(self._strip_protocol(path1), self._strip_protocol(path2), **options)


def _pass_on(name: str) -> None:
    def method(self: WordpackFileSystem, path: Any, *arguments: Any, **options: Any) -> Any:
        return getattr(self.fs, name)(self._strip_protocol(path), *arguments, **options)

    setattr(WordpackFileSystem, name, method)


# None of these looks into a file.
for _name in (
    "exists",
    "isfile",
    "isdir",
    "created",
    "modified",
    "ukey",
    "mkdir",
    "makedirs",
    "rmdir",
    "rm",
    "rm_file",
):
    _pass_on(_name)
