"""Replacing a file so that it is always either the old one or the whole new one."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from imgcore.errors import FileError
from imgcore.files.names import check_name
from imgcore.files.picture import FilePath
from imgcore.files.sharing import OPEN_ELSEWHERE, in_use, patiently

_CAUSES = {
    errno.ENOENT: "its folder does not exist. Create it or choose another",
    errno.EACCES: "there is no permission to write there. Choose another folder",
    errno.EROFS: "the disk is read-only. Choose another folder",
    errno.ENOSPC: "the disk is full. Free some space or choose another disk",
}
_ACL = "system.posix_acl_access"
_OF_THE_CONTENT = ("security.capability", "security.ima", "security.evm")
"""Extended attributes that vouch for the old bytes, and so must not pass to the new ones."""


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an exception."""
    check_name(path)
    try:
        target = Path(os.path.realpath(path))
        old = _replaceable(target)
        # Not derived from the target's name, which may already be as long as a name can be.
        temporary = target.with_name(f".rasterlab-{os.urandom(6).hex()}.tmp")
        # The system applies the umask to a new file; a replacement stays private until it has the old permissions.
        mode = 0o666 if old is None else 0o600
        try:
            with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                yield file
                file.flush()
                if old is not None:
                    _inherit(temporary, target, old)
                os.fsync(file.fileno())
            _replace(temporary, target)
        except BaseException:
            with suppress(OSError):
                temporary.unlink()
            raise
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0) or error.strerror or error
        raise FileError(f"Cannot save {os.fspath(path)}: {cause}.") from error
    _sync_folder(target.parent)


def _replace(temporary: Path, target: Path) -> None:
    try:
        patiently(lambda: temporary.replace(target))
    except PermissionError as error:
        if in_use(error):
            raise OSError(OPEN_ELSEWHERE) from error
        raise


def _replaceable(target: Path) -> os.stat_result | None:
    """The status of the file in the way, if any. Renaming ignores its protection, so that is checked here."""
    try:
        old = target.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(old.st_mode):
        kind = "a folder" if stat.S_ISDIR(old.st_mode) else "not an ordinary file"
        raise OSError(f"it is {kind}. Choose another name")
    # The superuser passes os.access, but a file that nobody may write is still meant to be kept.
    if not old.st_mode & 0o222 or not os.access(target, os.W_OK):
        raise OSError("the file is read-only. Choose another name or change its permissions")
    return old


def _inherit(path: Path, source: Path, old: os.stat_result) -> None:
    """Copy group, owner, permissions and extended attributes, as far as this user and this file system allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    mode = stat.S_IMODE(old.st_mode)
    if _ACL in _copy_attributes(source, path):
        # Beside an ACL these bits are the most that any named user may do. Without it, the whole group would get them.
        mode &= ~stat.S_IRWXG
    with suppress(OSError):
        path.chmod(mode)


def _copy_attributes(source: Path, target: Path) -> list[str]:
    """Returns the names of those that could not be copied. Python reaches extended attributes only on Linux."""
    failed: list[str] = []
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(target, _ACL)  # a new file gets its folder's default ACL, which the old one may not have had
        with suppress(OSError):
            # The ACL comes last, because it may take away the right to write the others.
            for name in sorted(set(os.listxattr(source)) - set(_OF_THE_CONTENT), key=lambda name: name == _ACL):
                try:
                    os.setxattr(target, name, os.getxattr(source, name))
                except OSError:
                    failed.append(name)
    return failed


def _sync_folder(folder: Path) -> None:
    """Make the rename survive a power cut. Not every system can, and the save has succeeded regardless."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
