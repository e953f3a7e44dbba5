"""Files that compress what is written and decompress what is read."""

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, Unpack, overload

from ._appending import warn_if_unfinished
from ._raw import RawReader
from ._settings import Keywords, frozen, refuse_the_reference, settings_of
from ._writer import Writer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

PathOrFile = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]

BUFFER_SIZE = 128 << 10


class WordpackFile(io.BufferedIOBase):
    """A binary file on a path or on a file object. The modes are "r", "w", "x" and "a", each with or without "b".

    A seek in a .wpk file decodes only the block that is then read. Appending adds a stream, and reading goes
    through all. A file object that is passed in is left open. Threads may share a file: each write is whole.
    """

    __module__ = "wordpack"

    def __init__(self, filename: PathOrFile, mode: str = "r", **keywords: Unpack[Keywords]) -> None:
        self._file: IO[bytes] | None = None
        self._reader: io.BufferedReader[Any] | None = None
        self._writer: Writer | None = None
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        settings = settings_of(keywords)
        if mode[0] == "a" and not settings.may_be_one_frame():
            raise ValueError("only a single stage that writes .wpk can be appended to")
        self._is_own = isinstance(filename, str | bytes | os.PathLike)
        if isinstance(filename, str | bytes | os.PathLike):
            name = os.fspath(filename)
            if mode[0] != "r":
                refuse_the_reference(name, keywords)
            self._file = builtins.open(name, mode[0] + "b")  # noqa: SIM115
        elif hasattr(filename, "read" if mode[0] == "r" else "write"):
            self._file = filename
        else:
            raise TypeError("filename must be a str, bytes, PathLike or file object")
        self._mode = "rb" if mode[0] == "r" else "wb"
        if mode[0] == "r":
            self._reader = io.BufferedReader(RawReader(self._file, settings, self._is_own), BUFFER_SIZE)
            return
        if mode[0] == "a":
            warn_if_unfinished(self._file)
        self._writer = Writer(self._file, settings)

    def _open_file(self) -> IO[bytes]:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _open_reader(self) -> "io.BufferedReader[Any]":
        reader, _ = self._reader, self._open_file()
        if reader is None:
            raise io.UnsupportedOperation("the file is not open for reading")
        return reader

    def flush(self) -> None:
        """Makes all that was written so far decodable, even after a crash. That costs some seven bytes."""
        writer, _ = self._writer, self._open_file()
        if writer:
            writer.flush()

    def close(self) -> None:
        """Ends the stream, if one is being written, and closes the file if it was opened here."""
        reader, writer, file = self._reader, self._writer, self._file
        if file is None:
            return
        try:
            if writer:
                writer.finish()
            if reader:
                reader.close()
        finally:
            self._file = None
            self._reader = self._writer = None
            if self._is_own:
                file.close()

    @property
    def closed(self) -> bool:
        return self._file is None

    @property
    def name(self) -> str:
        return self._open_file().name

    @property
    def mode(self) -> str:
        return self._mode

    def fileno(self) -> int:
        """That of the compressed file, as with lzma."""
        return self._open_file().fileno()

    def readable(self) -> bool:
        self._open_file()
        return self._reader is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._open_reader().seekable()

    def peek(self, size: int = 0) -> bytes:
        return self._open_reader().peek(size)

    def read(self, size: int | None = -1) -> bytes:
        return self._open_reader().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._open_reader().read1(size)

    def readinto(self, buffer: "WriteableBuffer") -> int:
        return self._open_reader().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._open_reader().readline(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._open_reader().seek(offset, whence)

    def tell(self) -> int:
        writer = self._writer
        return writer.position if writer else self._open_reader().tell()

    def write(self, data: "ReadableBuffer") -> int:
        writer = self._writer
        if writer is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for writing")
        plain = frozen(data)
        writer.write(plain)
        return len(plain)


@overload
def open(
    filename: PathOrFile,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    **keywords: Unpack[Keywords],
) -> WordpackFile: ...
@overload
def open(
    filename: PathOrFile,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[Keywords],
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: PathOrFile,
    mode: str,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[Keywords],
) -> WordpackFile | io.TextIOWrapper: ...
def open(
    filename: PathOrFile,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[Keywords],
) -> WordpackFile | io.TextIOWrapper:
    """Opens a path or a file object, in the modes of WordpackFile, or as text with "rt", "wt", "xt" or "at"."""
    if "t" in mode and "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    if "t" not in mode and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are not supported in binary mode")
    file = WordpackFile(filename, mode.replace("t", "", 1), **keywords)
    if "t" not in mode:
        return file
    # Text that waited in the wrapper could be lost when threads share it.
    return io.TextIOWrapper(file, io.text_encoding(encoding), errors, newline, write_through=True)
