"""Puts a file of a transaction in its place. If that fails, what was there stays."""

import contextlib
import os
import shutil
from typing import IO, Any

from fsspec.implementations.local import LocalFileSystem


def commit(coded: IO[bytes], fs: Any, path: str, mode: str, options: dict[str, Any]) -> None:
    """`fs` is the file system of the compressed files."""
    is_local = isinstance(fs, LocalFileSystem)
    # A symbolic link is written through, as it is outside a transaction.
    path = os.path.realpath(fs._strip_protocol(path)) if is_local else path
    existed = fs.exists(path)
    if existed and mode == "xb":
        raise FileExistsError(path)
    if existed and mode == "ab":
        size = fs.size(path)
        with contextlib.ExitStack() as on_failure:
            if is_local:
                on_failure.callback(os.truncate, path, size)
            with fs.open(path, mode, **options) as target:
                shutil.copyfileobj(coded, target)
            on_failure.pop_all()
        return
    folder, slash, _ = path.rpartition("/")
    temporary = f"{folder}{slash}.wordpack-{os.urandom(8).hex()}"
    try:
        with fs.open(temporary, "wb", **options) as target:
            if is_local and existed:
                _give_the_same_rights(path, temporary)
            shutil.copyfileobj(coded, target)
            if is_local:
                target.flush()
                os.fsync(target.fileno())
        fs.mv(temporary, path)
    except BaseException:
        with contextlib.suppress(OSError):
            fs.rm_file(temporary)
        raise


def _give_the_same_rights(old: str, new: str) -> None:
    status = os.stat(old)
    shutil.copystat(old, new)
    if hasattr(os, "chown"):
        try:
            os.chown(new, status.st_uid if os.geteuid() == 0 else -1, status.st_gid)
        except PermissionError:
            # The rights of the old group must not pass to another.
            os.chmod(new, status.st_mode & 0o700)
