import errno
import itertools
import os
import re
import resource
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import tsvis_widgets as tv
from tests.store.samples import START, assert_holds, contents, manifest, readings
from tsvis_widgets.store import arrow
from tsvis_widgets.store.manifest import sealed

FRAME = readings(20_000)


@pytest.fixture
def store(path, miniature):
    return tv.SeriesStore.create(path, FRAME)


@pytest.mark.parametrize(("kind", "kills"), [("wide", 200), ("long", 40), ("upgrade", 40)])
def test_a_writer_killed_at_any_moment_loses_nothing_acknowledged(path, kind, kills):
    command = [sys.executable, Path(__file__).with_name("kills.py"), path, str(kills), kind]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    committed, absent = map(int, done.stdout.split())
    assert committed + absent == kills
    assert min(committed, absent) > 0, "the kills must fall on both sides of the commit"
    tv.SeriesStore.open(path).compact()
    assert len(list(path.glob("*/*.arrow"))) == 2


def test_all_that_a_manifest_names_is_synced_before_it_is_committed(path, monkeypatch):
    """What a kill cannot show: that a power cut would lose nothing either."""
    store, events = tv.SeriesStore.create(path, readings(5)), []
    fsync, replace, unlink = os.fsync, os.replace, os.unlink
    monkeypatch.setattr(os, "fsync", lambda file: (fsync(file), events.append(os.fstat(file).st_ino)))
    monkeypatch.setattr(os, "replace", lambda *paths: (replace(*paths), events.append("commit")))
    monkeypatch.setattr(
        os, "unlink", lambda path, **at: (unlink(path, **at), events.append(Path(path).suffix))
    )
    store.append(readings(5, start=5))
    commit = events.index("commit")
    needed = [path / "manifest.json", path / "samples", path / "hierarchy", *path.glob("*/*.arrow")]
    assert {file.stat().st_ino for file in needed} <= set(events[:commit])
    assert commit < events.index(path.stat().st_ino) < events.index(".arrow")


def test_a_disk_that_fills_at_any_write_leaves_whole_appends_only(path, monkeypatch):
    store, sent, left = tv.SeriesStore.create(path, readings(200)), [readings(200)], [0]

    def failing(call):
        def attempt(*arguments):
            left[0] -= 1
            if left[0] < 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return call(*arguments)

        return attempt

    for owner, name in [(arrow.Region, "write"), (Path, "write_bytes"), (os, "fsync"), (os, "replace")]:
        monkeypatch.setattr(owner, name, failing(getattr(owner, name)))
    for room in itertools.count():
        left[0], before, more = room, contents(path), readings(200, start=200 * len(sent), late=0.1)
        try:
            with warnings.catch_warnings(action="ignore"):
                store.append(more)
            break
        except OSError as error:
            assert error.errno == errno.ENOSPC  # noqa: PT017
        if len(store) > 200 * len(sent):  # only the very last sync failed
            sent.append(more)
        else:
            assert contents(path).keys() - {"manifest.draft"} <= before.keys()
        store.verify()
        assert_holds(store, *sent)
    assert room > 15
    assert_holds(store, *sent, more)


def test_the_system_refusing_to_write_more_undoes_an_append_but_not_for_a_merge(path):
    store = tv.SeriesStore.create(path, FRAME)
    before, limits = contents(path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            store.append(FRAME)
        assert contents(path) == before
        with pytest.warns(UserWarning, match="could not be merged"):
            store.append(readings(10))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert_holds(store, FRAME, readings(10))


def flip(file, place=0.5):
    content = bytearray(file.read_bytes())
    content[int(place * len(content))] ^= 1
    file.write_bytes(content)


DAMAGE = {"missing": Path.unlink, "truncated": lambda file: os.truncate(file, 100), "altered": flip}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_samples_are_named_and_the_rest_can_be_read(store, path, damage):
    last = manifest(path)["segments"][-1]
    DAMAGE[damage](path / last["samples"]["path"])
    named = rf"{last['samples']['path']} is {damage}.*{last['length']:,} rows, x from 2025"
    unchecked = tv.SeriesStore.open(path, check=False)
    for use in (lambda: tv.SeriesStore.open(path), unchecked.verify, unchecked.read, unchecked.rebuild):
        with pytest.raises(OSError, match=named):
            use()
    (first_row,) = last["runs"]["first_row"]
    assert len(unchecked.read(end=FRAME["time"][first_row - 1])) == first_row


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_hierarchy_is_named_and_rebuilt(store, path, damage):
    files = [path / segment["hierarchy"]["path"] for segment in manifest(path)["segments"]]
    before = [file.read_bytes() for file in files]
    for file in files:
        DAMAGE[damage](file)
    with pytest.raises(OSError, match=rf"(?s){files[0].name} is {damage}.*{files[-1].name}.*rebuild\(\)"):
        tv.SeriesStore.open(path)
    tv.SeriesStore.open(path, check=False).rebuild()
    tv.SeriesStore.open(path).verify()
    assert [(path / own["hierarchy"]["path"]).read_bytes() for own in manifest(path)["segments"]] == before


def test_one_bit_in_a_large_file_is_found_and_never_merged_into_a_fresh_checksum(path, monkeypatch):
    monkeypatch.setattr("tsvis_widgets.store.folder.CHECKED_BYTES", 0)
    tv.SeriesStore.create(path, FRAME)
    (file,) = path.glob("samples/*")
    flip(file)
    store = tv.SeriesStore.open(path)
    with pytest.warns(UserWarning, match=file.name):
        store.append({"time": START, "flow": 1.0})
    for use in (store.compact, store.verify):
        with pytest.raises(OSError, match=f"{file.name} is altered"):
            use()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:200], "is damaged"),
        (lambda text: b"[]", "is damaged"),
        (lambda text: text.replace(b'"received": 20000', b'"received": 20001'), "checksum"),
        (lambda text: text.replace(b'"version": 2', b'"version": 3'), "version 3.*Upgrade"),
    ],
)
def test_a_damaged_or_newer_manifest_is_refused_and_left_alone(store, path, edit, message):
    file = path / "manifest.json"
    file.write_bytes(edit(file.read_bytes()))
    before = contents(path)
    for use in (lambda: tv.SeriesStore.open(path), lambda: store.append(readings(1))):
        with pytest.raises(OSError, match=rf"manifest\.json.*{message}"):
            use()
    assert contents(path) == before


def test_a_missing_manifest_is_named(store, path, tmp_path):
    (path / "manifest.json").unlink()
    with pytest.raises(FileNotFoundError, match=r"manifest\.json is missing"):
        tv.SeriesStore.open(path)
    with pytest.raises(FileExistsError):
        tv.SeriesStore.create(path, FRAME)
    with pytest.raises(FileNotFoundError, match="there is no store"):
        tv.SeriesStore.open(tmp_path / "elsewhere")


@pytest.mark.parametrize("way", ["../{name}", "samples/../../{name}", "{outside}", "link"])
def test_nothing_outside_the_store_is_read(store, path, tmp_path, way):
    inside = manifest(path)["segments"][0]["samples"]["path"]
    outside = (path / inside).rename(tmp_path / Path(inside).name)
    if way == "link":
        (path / inside).symlink_to(outside)
    else:
        rest = (path / "manifest.json").read_text().partition("\n")[2]
        rest = re.sub(inside, way.format(name=outside.name, outside=outside), rest)
        (path / "manifest.json").write_bytes(sealed(rest.encode()))
    with pytest.raises(OSError, match="outside the store"):
        tv.SeriesStore.open(path, check=False).read()
