"""The suffix .wpk for fsspec's compression="infer"."""

import copy
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import IO, Any, SupportsIndex

from ._file import WordpackFile

_CODECS = "fsspec.compression"


class ShownPlain(WordpackFile):
    """A file of wpk://, which is plain text whatever its name."""


class PlainName(str):
    """The name of such a file, in which os.path.splitext finds no suffix.

    Dask goes by that suffix, and does not split a file that it takes for compressed.
    """

    __slots__ = ()

    def rfind(self, sub: str, start: SupportsIndex | None = None, end: SupportsIndex | None = None, /) -> int:
        return -1 if sub == "." else super().rfind(sub, start, end)


def _wrap(file: IO[bytes], mode: str = "rb", **keywords: Any) -> WordpackFile:
    return file if isinstance(file, ShownPlain) else WordpackFile(file, mode, **keywords)


def _register_with(module: ModuleType) -> None:
    module.register_compression("wpk", _wrap, "wpk", force=True)


class _Waiting:
    """A finder of modules that finds none of its own, and leaves once fsspec's table of codecs has been loaded."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name != _CODECS:
            return None
        sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
        spec = importlib.util.find_spec(name)
        if spec and spec.loader:
            spec.loader = loader = copy.copy(spec.loader)
            execute = loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                _register_with(module)

            loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec


def register() -> None:
    """Fsspec has no entry point for codecs, and importing it would take far longer than this package does."""
    if _CODECS in sys.modules:
        _register_with(importlib.import_module(_CODECS))
    else:
        sys.meta_path.insert(0, _Waiting())
