"""A store's folder: naming its files, checking them, and making changes to them last."""

import os
import secrets
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .manifest import FILE_NAME, FORMAT, HIERARCHY, SAMPLES, File, Manifest

MANIFEST, DRAFT, LOCK = "manifest.json", "manifest.draft", "writer.lock"
READ_BYTES = 1 << 20


@dataclass(frozen=True)
class Folder:
    root: Path

    def new_name(self, parent: str) -> str:
        """Random, so that workers need not agree on names, and no name ever has two contents."""
        return f"{parent}/{secrets.token_hex(8)}.arrow"

    def data_files(self) -> set[str]:
        paths = (path for parent in (SAMPLES, HIERARCHY) for path in (self.root / parent).glob("*.arrow"))
        return {f"{path.parent.name}/{path.name}" for path in paths if FILE_NAME.fullmatch(path.name)}

    def has_manifest(self) -> bool:
        return (self.root / MANIFEST).exists()

    def is_store(self) -> bool:
        """Whether it is, or was to be, one: whole or not."""
        if self.has_manifest() and FORMAT.encode() in self.manifest_text():
            return True
        names = {path.name for path in self.root.iterdir()}
        return LOCK in names and names <= {LOCK, DRAFT, MANIFEST, SAMPLES, HIERARCHY}

    def manifest_text(self) -> bytes:
        try:
            return (self.root / MANIFEST).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            if (self.root / SAMPLES).is_dir():
                problem = "is missing: it was removed, or the store was never finished"
            else:
                problem = "does not exist, so there is no store. Make one with SeriesStore.create"
            raise FileNotFoundError(f"{self.root / MANIFEST} {problem}.") from None

    def decode(self, text: bytes) -> Manifest:
        return Manifest.decode(text, str(self.root / MANIFEST))

    def prepare(self) -> None:
        for parent in (SAMPLES, HIERARCHY):
            if (self.root / parent).is_symlink():
                raise OSError(f"{self.root / parent} is a link, and may point outside the store. Replace it.")
            (self.root / parent).mkdir(exist_ok=True)

    def record(self, name: str) -> File:
        """A finished file's entry in the manifest."""
        return File(name, (self.root / name).stat().st_size, checksum(self.root / name))

    def commit(self, manifest: Manifest) -> None:
        """Make this the store's manifest. Its files must have been synced."""
        for parent in (SAMPLES, HIERARCHY):
            sync(self.root / parent)
        draft = self.root / DRAFT
        draft.unlink(missing_ok=True)
        draft.write_bytes(manifest.encode())
        sync(draft)
        draft.replace(self.root / MANIFEST)
        sync(self.root)

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            with suppress(OSError):  # Windows keeps a file that is mapped; the next writer tries again
                (self.root / name).unlink()

    def sweep(self, manifest: Manifest) -> None:
        """Remove what the committed manifest does not name: merged segments, and a dead writer's files."""
        if stale := self.data_files() - {file.path for file in manifest.files}:
            sync(self.root)  # or a power cut could bring back a manifest that names them
            self.remove(stale)


def sync(path: Path) -> None:
    """Return once a file's content, or a folder's list of names, is on the disk."""
    if sys.platform == "win32" and path.is_dir():
        return  # a folder cannot be opened there
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where fsync leaves the data in the drive's cache
            import fcntl

            with suppress(OSError):  # not every file system has it
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)


def checksum(path: Path, advance: Callable[[float], None] = lambda _: None) -> str:
    crc = 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(READ_BYTES):
            crc = zlib.crc32(block, crc)
            advance(len(block))
    return f"{crc:08x}"
