"""Other systems' documented rules, imposed on this one."""

import errno
import itertools
import mmap
import os
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import tsvis_widgets as tv
from tests.store.samples import assert_holds, contents, manifest, parts, readings
from tsvis_widgets.data import system
from tsvis_widgets.store import arrow, segments


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode().strip()


def refusing(call, times):
    """As Windows does while another process has the file open."""
    attempts = itertools.count()

    def attempt(*arguments):
        if next(attempts) < times:
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        return call(*arguments)

    return attempt


def test_an_append_waits_for_a_reader_that_has_the_manifest_open(path, monkeypatch):
    store = tv.SeriesStore.create(path, readings(5))
    monkeypatch.setattr(os, "replace", refusing(os.replace, 4))
    store.append(readings(5, start=5))
    assert_holds(store, readings(5), readings(5, start=5))


def test_a_reader_waits_while_the_manifest_is_replaced(path, monkeypatch):
    store = tv.SeriesStore.create(path, readings(5))
    monkeypatch.setattr(Path, "read_bytes", refusing(Path.read_bytes, 4))
    assert len(store) == 5


def test_a_manifest_that_stays_open_fails_the_append_whole(path, monkeypatch):
    store = tv.SeriesStore.create(path, readings(5))
    before = contents(path)
    monkeypatch.setattr(system, "PAUSES", (0, 0))
    monkeypatch.setattr(os, "replace", refusing(os.replace, 3))
    with pytest.raises(PermissionError):
        store.append(readings(5, start=5))
    assert {name: own for name, own in contents(path).items() if name != "manifest.draft"} == before


def test_files_that_cannot_be_removed_while_mapped_go_with_a_later_write(path, monkeypatch):
    def unlink_unless_mapped(file, unlink=os.unlink, **options):
        if str(file) in Path("/proc/self/maps").read_text(encoding="utf-8"):
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        unlink(file, **options)

    monkeypatch.setattr(os, "unlink", unlink_unless_mapped)
    store, frame = tv.SeriesStore.create(path, readings(0)), readings(40)
    held = []
    for part in parts(frame, 10):
        store.append(part)
        held.append(store._as_dataset())
    assert len(contents(path)) == 1 + 2 * len(held)
    assert_holds(store, frame)
    held.clear()
    store.compact()
    assert len(contents(path)) == 3


@pytest.mark.parametrize("rule", ["Windows", "SMB"])
def test_where_folders_cannot_be_synced_the_renamed_manifest_is(path, monkeypatch, rule):
    events, replace = [], os.replace

    def fsync(descriptor):
        status = os.fstat(descriptor)
        if stat.S_ISDIR(status.st_mode):
            assert rule == "SMB"
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        events.append(status.st_ino)

    if rule == "Windows":
        monkeypatch.setattr(system, "sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(os, "replace", lambda *paths: (replace(*paths), events.append("commit")))
    store = tv.SeriesStore.create(path, readings(5))
    store.append(readings(5, start=5))
    assert events[-2:] == ["commit", (path / "manifest.json").stat().st_ino]
    assert_holds(store, readings(5), readings(5, start=5))


def test_a_file_of_any_size_is_laid_out_without_claiming_memory(tmp_path):
    """Windows charges for memory that is merely reserved."""

    def reserved():
        return int(Path("/proc/self/statm").read_text(encoding="ascii").split()[0]) * mmap.PAGESIZE

    def make_batch(blank):
        growth.append(reserved() - before)
        return pa.record_batch([blank(pa.float64(), rows)], names=["y"])

    rows, growth = 2**31 - 1, []
    pa.allocate_buffer(64)  # Arrow's allocator reserves its own memory at first use
    before = reserved()
    (region,) = arrow.reserve(tmp_path / "large.arrow", rows, make_batch)
    (tmp_path / "large.arrow").unlink()
    assert region.length == rows
    assert growth[0] < rows


def test_an_open_store_keeps_no_file_open(path, monkeypatch):
    monkeypatch.setattr(segments, "MAX_ABSORBED_BYTES", 0)
    store = tv.SeriesStore.create(path, {"y": [0.0]})
    for number in range(1, 140):
        store.append({"y": float(number)})
    assert len(manifest(path)["segments"]) == 140
    code = """
import resource, sys, tsvis_widgets as tv
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
stores = [tv.SeriesStore.open(sys.argv[1]) for _ in range(2)]
stores[0].compact()
print(stores[1].read()["y"].sum())
"""
    assert float(python(code, path)) == np.arange(140).sum()


def test_500_tags_need_no_more_open_files_than_one(path):
    code = """
import resource, sys, numpy as np, tsvis_widgets as tv
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
rows = lambda first: {"x": first + np.arange(5000) ** 1.1, "tag": np.arange(5000) % 500, "y": np.ones(5000)}
store = tv.SeriesStore.create(sys.argv[1], rows(0), x="x", by="tag")
store.append(rows(100))
print(len(tv.SeriesStore.open(sys.argv[1])._as_dataset().tracks), len(store.read()))
"""
    assert python(code, path) == "500 10000"


def test_names_and_paths_do_not_depend_on_the_default_encoding(tmp_path):
    code = r"""
import os, sys, tsvis_widgets as tv
assert sys.getfilesystemencoding() == "ascii"
path = os.path.join(sys.argv[1], os.fsdecode("Messger\u00e4t".encode()))
tv.SeriesStore.create(path, {"\u6e29\u5ea6 \u00b0C": [1.0]}).append({"\u6e29\u5ea6 \u00b0C": [2.0]})
print(ascii(tv.SeriesStore.open(path).read().to_dict("list")))
"""
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert python(code, tmp_path, **legacy) == ascii({"温度 °C": [1.0, 2.0]})
    assert tv.SeriesStore.open(tmp_path / "Messgerät").columns == ["温度 °C"]


def test_without_the_extra_the_class_is_there_and_using_it_names_the_extra(path):
    code = """
import sys
sys.modules["pyarrow"] = sys.modules["filelock"] = None
import pydoc, tsvis_widgets
from tsvis_widgets import *
assert "SeriesStore" in pydoc.render_doc(tsvis_widgets)
for use in (SeriesStore.open, lambda path: SeriesStore.create(path, [1.0])):
    try:
        use(sys.argv[1])
    except ImportError as error:
        print(error)
"""
    assert python(code, path).count('Install the "store" extra') == 2
    assert not path.exists()
