"""The files that a folder, a pattern, a list or an archive stands for."""

import glob
import lzma
import os
import shutil
import tarfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from ...data.memory import store_advice
from ..ambiguity import chosen_table
from ..formats.archive import is_archive, may_be_table
from ..formats.instruments import is_instrument
from ..paths import bare_name, is_pattern, natural_order
from ..repair.options import ReadOptions
from ..repair.report import Report

MAX_FILES = 100_000
_TABLE_LOGS = ("_delta_log", ".hoodie", "metadata")
"""Folders that list which Parquet files, and which of their rows, still count."""


class TableFile(NamedTuple):
    name: str
    """What the user knows it as."""
    path: Path
    size: int


@dataclass(frozen=True)
class FileSet:
    subject: str
    """What messages call it."""
    files: list[TableFile]
    options: ReadOptions
    """Those that are left for each file."""
    path: str | None = None
    """Of the folder, the pattern or the archive."""
    packed: tuple[str, ...] = ()
    """If the tables lie in one file: their names, in the order in which `sheet=` counts them."""

    def labels(self) -> dict[str, str]:
        """For each file's name, its stem; or as much more as it takes to tell the files apart."""
        names = [file.name for file in self.files]
        bare = [bare_name(name)[0] for name in names]
        stems = [name.rpartition("/")[2] for name in bare]
        labels = next(labels for labels in (stems, bare, names) if len(set(labels)) == len(names))
        return dict(zip(names, labels, strict=True))


class PackedFile(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None]


@contextmanager
def listed_files(paths: Any, options: ReadOptions, report: Report) -> Iterator[FileSet | None]:
    """None for a path to a single file. An archive is unpacked for as long as the block lasts."""
    if not isinstance(paths, str | os.PathLike):
        names = list(map(os.fspath, paths))
        # A list keeps its order, unless that is only the alphabet's.
        names = sorted(names, key=natural_order) if names == sorted(names) else names
        found = [file for name in names for file in _files_at(Path(name).expanduser())]
        yield _file_set(FileSet(f"{len(found):,} files", [], options), found, report)
        return
    path = Path(paths).expanduser()
    empty = FileSet(path.name or str(path), [], options, str(path))
    if is_pattern(path) or (path.is_dir() and not is_instrument(path)):
        yield _file_set(empty, _files_at(path), report)
        return
    with ExitStack() as stack:
        try:
            packed = _packed_files(path, options, stack)
            files = stack.enter_context(unpacked(empty, packed, report)) if packed else None
        except (tarfile.TarError, BadZipFile, EOFError, RuntimeError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"It cannot be unpacked ({error}). Unpack it, and name the folder.") from None
        yield files


@contextmanager
def unpacked(whole: FileSet, packed: list[PackedFile], report: Report) -> Iterator[FileSet]:
    """The tables within one file, as temporary files. Their names in it never become paths."""
    _check_count(len(packed))
    tables = [file for file in packed if may_be_table(file.name)]
    if whole.options.sheet is not None or not tables:
        chosen = chosen_table([file.name for file in tables], whole.options.sheet)
        tables = [file for file in tables if file.name == chosen]
    else:
        _note_strays([file.name for file in packed if not may_be_table(file.name)], report)
    with TemporaryDirectory(prefix="tsvis-") as folder:
        if (size := sum(file.size for file in tables)) > shutil.disk_usage(folder).free / 2:
            raise ValueError(
                f"It unpacks to {size / 1e6:,.0f} MB, which is more than half of the room for temporary "
                "files. Unpack it elsewhere, and name the folder."
            )
        files = {}
        for number, file in enumerate(tables):
            path = Path(folder, str(number))
            with path.open("wb") as copy:
                if content := file.open():
                    shutil.copyfileobj(content, copy)
            files[file.name] = TableFile(file.name, path, file.size)
        yield replace(
            whole, files=list(files.values()), options=replace(whole.options, sheet=None), packed=tuple(files)
        )


def in_natural_order(files: FileSet) -> FileSet:
    return replace(files, files=sorted(files.files, key=lambda file: natural_order(file.name)))


def _packed_files(path: Path, options: ReadOptions, stack: ExitStack) -> list[PackedFile]:
    """What an archive holds. Nothing if it is no archive, or a zip file whose one table is read in place."""
    if not path.is_file():
        return []
    file = stack.enter_context(path.open("rb"))
    head = file.read(262)
    if head.startswith(b"PK") and is_archive(file):
        archive = stack.enter_context(ZipFile(file))
        infos = [info for info in archive.infolist() if not info.is_dir()]
        tables = [info.filename for info in infos if may_be_table(info.filename)]
        # The arrays of an .npz file are different things, and not parts of one.
        if len(tables) < 2 or options.sheet is not None or tables[0].endswith(".npy"):
            return []
        return [PackedFile(info.filename, info.file_size, partial(archive.open, info)) for info in infos]
    if head[257:] != b"ustar" and not path.name.lower().endswith((".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")):
        return []
    tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
    members = islice(filter(tarfile.TarInfo.isfile, tar), MAX_FILES + 1)
    return [PackedFile(m.name.removeprefix("./"), m.size, partial(tar.extractfile, m)) for m in members]


def _files_at(path: Path) -> list[Path]:
    if is_pattern(path):
        matches = _counted(map(Path, glob.iglob(str(path), recursive=True)))  # noqa: PTH207
        found = [file for match in matches for file in _files_at(match)]
        if not found:
            raise FileNotFoundError(
                f"No file matches {str(path)!r}. Relative paths start at {str(Path.cwd())!r}."
            )
        return found
    if not path.exists():
        raise missing_file(path)
    return _counted(_files_below(path)) if path.is_dir() and not is_instrument(path) else [path]


def missing_file(path: Path) -> FileNotFoundError:
    return FileNotFoundError(f"There is no file {str(path)!r}. Relative paths start at {str(Path.cwd())!r}.")


def _files_below(root: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(root):
        if "manifest.json" in names and any(Path(folder).rglob("*.parquet")):
            raise ValueError(f"It holds a store. Open that with tv.SeriesStore({folder!r}).")
        is_dataset = any("=" in name or name in _TABLE_LOGS for name in folders)
        if is_dataset and any(Path(folder).rglob("*.parquet")):
            raise ValueError(f"It is a folder of Parquet files. {store_advice(str(root))}")
        arrays = [name for name in folders if is_instrument(Path(folder, name))]
        folders[:] = [name for name in folders if name not in arrays and not name.startswith((".", "__"))]
        yield from (Path(folder, name) for name in arrays)
        yield from filter(Path.is_file, (Path(folder, name) for name in names))


def _counted(paths: Iterable[Path]) -> list[Path]:
    found = list(islice(paths, MAX_FILES + 1))
    _check_count(len(found))
    return sorted(found, key=natural_order)


def _check_count(count: int) -> None:
    if count > MAX_FILES:
        raise ValueError(
            f"It has more than {MAX_FILES:,} files, which is the limit. Name some of them with a pattern, "
            "such as 'logs/2024-03-*.csv'."
        )


def _file_set(empty: FileSet, found: list[Path], report: Report) -> FileSet:
    paths = list(dict.fromkeys(path.absolute() for path in found))
    _check_count(len(paths))
    root = os.path.commonpath([path.parent for path in paths]) if paths else ""
    files = [TableFile(path.relative_to(root).as_posix(), path, path.stat().st_size) for path in paths]
    if not (tables := [file for file in files if may_be_table(file.name)]):
        raise ValueError("It is a folder or a list with no table in it. Name another.")
    _note_strays([file.name for file in files if not may_be_table(file.name)], report)
    return replace(empty, files=tables)


def _note_strays(names: list[str], report: Report) -> None:
    for name in names:
        if not name.rpartition("/")[2].startswith("."):
            report.note("Skipped, as they are not tables", about=repr(name), uncertain=True)
