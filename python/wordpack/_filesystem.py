"""The fsspec protocol wpk://, which shows the files of another file system as their plain text."""

from typing import IO, Any, Unpack

import fsspec
from fsspec.implementations.chained import ChainedFileSystem

from ._errors import WordpackError
from ._file import WordpackFile
from ._settings import Keywords, settings_of

Info = dict[str, Any]


class _OwningFile(WordpackFile):
    """It closes the file that it is given."""

    def __init__(self, file: IO[bytes], mode: str, **keywords: Unpack[Keywords]) -> None:
        self._owned = file
        super().__init__(file, mode, **keywords)

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._owned.close()


class WordpackFileSystem(ChainedFileSystem):  # type: ignore[misc]
    """`wpk:///data/t.csv.wpk` is a local file, and `wpk://::s3://bucket/t.csv.wpk` one of another protocol.

    It takes the package's keywords. `threads` is 1 unless it is given: those who split a file have workers of
    their own, and more threads would decode blocks ahead that nobody asked for.
    """

    protocol = "wpk"

    def __init__(
        self,
        fo: str | None = None,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        keywords: Any = {name: options.pop(name) for name in Keywords.__optional_keys__ & options.keys()}
        super().__init__(**options)
        self._keywords: Keywords = {"threads": 1, **keywords}  # type: ignore[typeddict-item]
        settings_of(self._keywords)
        self.fs = fsspec.filesystem(target_protocol or "file", **(target_options or {}))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        return fsspec.utils.stringify_path(path).removeprefix("wpk::").removeprefix("wpk://").removeprefix("::")

    def _open(self, path: str, mode: str = "rb", block_size: int | None = None, **options: Any) -> WordpackFile:
        if "+" in mode:
            raise ValueError(f"invalid mode: {mode!r}")
        return _OwningFile(self.fs.open(path, mode), mode, **self._keywords)

    def _with_plain_size(self, info: Info) -> Info:
        """It reads only the headers of a .wpk file."""
        if info["type"] != "file":
            return info
        with self._open(info["name"]) as file:
            size = file.seek(0, 2)
            # A file that is cut short must not pass for a shorter one.
            file.read(1)
        return {**info, "size": size}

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
