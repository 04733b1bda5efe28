"""A store's folder: naming its files, checking them, and making changes to them last."""

import os
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..data import system
from ..progress import progress
from . import derived
from .layout import StoreLayout
from .manifest import FILE_NAME, FORMAT, HIERARCHY, SAMPLES, File, Manifest, Segment

MANIFEST, DRAFT, LOCK = "manifest.json", "manifest.draft", "writer.lock"
STAGING = "building"
READ_BYTES = 1 << 20
CHECKED_BYTES = 1 << 20
"""Files up to this size are so quick to read that their checksums are compared whenever they are opened."""
MAX_NAMED = 20


@dataclass(frozen=True)
class Folder:
    root: Path

    def new_name(self, parent: str) -> str:
        """Random, so that workers need not agree on names, and no name ever has two contents."""
        return f"{parent}/{secrets.token_hex(8)}.arrow"

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def data_files(self) -> set[str]:
        names = set()
        for parent in (SAMPLES, HIERARCHY):
            with suppress(FileNotFoundError), os.scandir(self.root / parent) as entries:
                names |= {f"{parent}/{entry.name}" for entry in entries if FILE_NAME.fullmatch(entry.name)}
        return names

    def has_manifest(self) -> bool:
        return (self.root / MANIFEST).exists()

    def is_store(self) -> bool:
        """Whether it is, or was to be, one: whole or not."""
        if self.has_manifest() and FORMAT.encode() in self.manifest_text():
            return True
        names = {path.name for path in self.root.iterdir()}
        known = {LOCK, DRAFT, MANIFEST, SAMPLES, HIERARCHY, derived.DERIVED, STAGING}
        return LOCK in names and names <= known

    def manifest_text(self) -> bytes:
        try:
            return system.patiently((self.root / MANIFEST).read_bytes)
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
            system.sync_folder(self.root / parent)
        draft = self.root / DRAFT
        draft.unlink(missing_ok=True)
        draft.write_bytes(manifest.encode())
        system.sync(draft)
        system.replace(draft, self.root / MANIFEST)

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            with suppress(OSError):  # Windows keeps a file that is mapped; the next writer tries again
                (self.root / name).unlink()

    def sweep(self, manifest: Manifest) -> None:
        """Remove what the committed manifest does not name: merged segments, and a dead writer's files."""
        if stale := self.data_files() - {file.path for file in manifest.files}:
            system.sync_folder(self.root)  # or a power cut could bring back a manifest that names them
            self.remove(stale)
            if not (self.root / derived.DERIVED).is_symlink():
                self.remove(f"{derived.DERIVED}/{derived.name_for(file)}.npz" for file in stale)
        self._remove_staging()

    @contextmanager
    def staging(self) -> Iterator["Folder"]:
        """A folder for other processes to write in. After the block it is gone, which stops them."""
        if (self.root / STAGING).is_symlink():
            raise OSError(f"{self.root / STAGING} is a link, and may point outside the store. Remove it.")
        staging = Folder(self.root / STAGING / secrets.token_hex(8))
        staging.root.mkdir(parents=True)
        try:
            staging.prepare()
            yield staging
        finally:
            with suppress(OSError):  # this stops new files at once, which removing them one by one would not
                staging.root.rename(staging.root.with_suffix(".closed"))
            self._remove_staging()

    def adopt(self, staging: "Folder", files: Iterable[File]) -> None:
        for file in files:
            (staging.root / file.path).rename(self.root / file.path)

    def _remove_staging(self) -> None:
        for _ in range(3):  # a file that was just being made can keep its folder
            if not (self.root / STAGING).exists():
                return
            shutil.rmtree(self.root / STAGING, ignore_errors=True)


def checksum(path: Path, advance: Callable[[float], None] = lambda _: None) -> str:
    crc = 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(READ_BYTES):
            crc = zlib.crc32(block, crc)
            advance(len(block))
    return f"{crc:08x}"


def check(
    folder: Folder,
    layout: StoreLayout,
    segments: Sequence[Segment],
    *,
    thorough: bool = False,
    hierarchy: bool = True,
) -> None:
    """Raise an error that names the segments' damaged files. Only a `thorough` check reads large ones."""
    files = [(segment, file) for segment in segments for file in segment.files[: 1 + hierarchy]]
    lines, samples_are_whole = [], True
    with progress("Verifying", sum(file.bytes for _, file in files)) as advance:
        for segment, file in files:
            if problem := _problem(folder, file, thorough, advance):
                first, last = layout.axis.values(np.array(segment.ends))
                rows = f"{segment.length:,} rows, x from {first} to {last}"
                lines.append(f"- {file.path} is {problem} ({rows})")
                samples_are_whole &= file is segment.hierarchy
    if not lines:
        return
    if len(lines) > MAX_NAMED:
        lines[MAX_NAMED:] = [f"- and {len(lines) - MAX_NAMED:,} more files"]
    if samples_are_whole:
        remedy = "Make the hierarchy anew with SeriesStore.open(path, check=False).rebuild()."
    else:
        remedy = "Restore it from a backup. SeriesStore.open(path, check=False) can still read other ranges."
    raise OSError("\n".join([f"The store {folder.root} is damaged:", *lines, remedy]))


def _problem(folder: Folder, file: File, thorough: bool, advance: Callable[[float], None]) -> str | None:
    path = folder.root / file.path
    if path.is_symlink() or path.parent.is_symlink():
        return "a link, which may point outside the store"
    try:
        if (size := path.stat().st_size) != file.bytes:
            return f"{'truncated' if size < file.bytes else 'altered'}: {size:,} bytes, not {file.bytes:,}"
        if (thorough or size <= CHECKED_BYTES) and checksum(path, advance) != file.crc32:
            return "altered: it does not match its checksum"
    except FileNotFoundError:
        return "missing"
    return None
