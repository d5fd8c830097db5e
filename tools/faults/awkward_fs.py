#!/usr/bin/python3
"""Mounts STORE at MOUNT with one habit of a real file system. Needs Debian's python3-fusepy.

    awkward_fs.py HABIT STORE MOUNT &

full-at-close  write() and fsync() succeed; close() reports a full store, and the data is gone.
               Cloud-storage mounts and NFS with a quota do this.
no-links       No hard links, no O_TMPFILE and no RENAME_NOREPLACE, as on many FUSE and SMB mounts.
no-niceties    Also no modes, owners or syncing, and no renaming over a file, as over old SFTP.
folder-fault   Syncing a folder fails with an I/O error.

crates/cli/tests/commands/faults/ runs the commands on each.
"""

import errno
import os
import sys

from fusepy import FUSE, FuseOSError, Operations

STAT = ("st_atime", "st_ctime", "st_gid", "st_mode", "st_mtime", "st_nlink", "st_size", "st_uid")


class Plain(Operations):
    """Passes everything through to the store."""

    def __init__(self, store: str) -> None:
        self.store = store

    def getattr(self, path: str, fh: int | None = None) -> dict[str, float]:
        found = os.lstat(self.store + path)
        return {key: getattr(found, key) for key in STAT}

    def readdir(self, path: str, fh: int) -> list[str]:
        return [".", "..", *os.listdir(self.store + path)]

    def create(self, path: str, mode: int, fi: object = None) -> int:
        return os.open(self.store + path, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode)

    def open(self, path: str, flags: int) -> int:
        return os.open(self.store + path, flags & ~os.O_DIRECT)

    def read(self, path: str, size: int, offset: int, fh: int) -> bytes:
        return os.pread(fh, size, offset)

    def write(self, path: str, data: bytes, offset: int, fh: int) -> int:
        return os.pwrite(fh, data, offset)

    def truncate(self, path: str, length: int, fh: int | None = None) -> None:
        os.truncate(self.store + path, length)

    def release(self, path: str, fh: int) -> None:
        os.close(fh)

    def mkdir(self, path: str, mode: int) -> None:
        os.mkdir(self.store + path, mode)

    def chmod(self, path: str, mode: int) -> None:
        os.chmod(self.store + path, mode)

    def chown(self, path: str, uid: int, gid: int) -> None:
        os.chown(self.store + path, uid, gid)

    def unlink(self, path: str) -> None:
        os.unlink(self.store + path)

    def rename(self, old: str, new: str) -> None:
        os.rename(self.store + old, self.store + new)

    def link(self, new: str, old: str) -> None:
        os.link(self.store + old, self.store + new)


class FullAtClose(Plain):
    def __init__(self, store: str) -> None:
        super().__init__(store)
        self.unsent: set[int] = set()

    def write(self, path: str, data: bytes, offset: int, fh: int) -> int:
        self.unsent.add(fh)
        return super().write(path, data, offset, fh)

    def flush(self, path: str, fh: int) -> None:
        if fh in self.unsent:
            self.unsent.remove(fh)
            os.ftruncate(fh, 0)
            raise FuseOSError(errno.ENOSPC)


class NoLinks(Plain):
    def link(self, new: str, old: str) -> None:
        raise FuseOSError(errno.EPERM)


class NoNiceties(NoLinks):
    def create(self, path: str, mode: int, fi: object = None) -> int:
        return super().create(path, 0o644, fi)

    def chmod(self, path: str, mode: int) -> None:
        raise FuseOSError(errno.EPERM)

    def chown(self, path: str, uid: int, gid: int) -> None:
        raise FuseOSError(errno.EPERM)

    def fsync(self, path: str, datasync: int, fh: int) -> None:
        raise FuseOSError(errno.EOPNOTSUPP)

    def fsyncdir(self, path: str, datasync: int, fh: int) -> None:
        raise FuseOSError(errno.EACCES)

    def rename(self, old: str, new: str) -> None:
        if os.path.lexists(self.store + new):
            raise FuseOSError(errno.EEXIST)
        super().rename(old, new)


class FolderFault(Plain):
    def fsyncdir(self, path: str, datasync: int, fh: int) -> None:
        raise FuseOSError(errno.EIO)


HABITS: dict[str, type[Plain]] = {
    "full-at-close": FullAtClose,
    "no-links": NoLinks,
    "no-niceties": NoNiceties,
    "folder-fault": FolderFault,
}


def main() -> None:
    habit, store, mount = sys.argv[1:]
    system = HABITS[habit](os.path.abspath(store))
    FUSE(system, mount, foreground=True, nothreads=True, big_writes=True)


if __name__ == "__main__":
    main()
