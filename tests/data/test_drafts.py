"""Every file is written whole or not at all, and no draft stays for long."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data.drafts import replacing

ROWS = np.random.default_rng(0).normal(size=(600, 3))
WRITERS = {
    "page": lambda path: tv.TimeSeriesChart(ROWS).to_html(path),
    "monitor": lambda path: tv.Monitor(ROWS).save(path),
    "map": lambda path: tv.StreamingPCA(ROWS).save(path),
}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals, links or pipes")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "kept"
    path.write_text("before")
    return path


def write(path):
    with replacing(path) as draft:
        draft.write_text("after")


@pytest.mark.parametrize("writer", WRITERS)
def test_a_full_disk_leaves_the_previous_file(path, monkeypatch, writer):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match="No space"):
            WRITERS[writer](path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("before", [path])
    WRITERS[writer](path)
    assert (path.stat().st_size > 100, list(path.parent.iterdir())) == (True, [path])


def test_a_page_that_is_written_part_way_replaces_nothing(path, monkeypatch):
    def part_way(file, content):
        file.write_text("<!doctype")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", part_way)
    with pytest.raises(OSError, match="No space"):
        WRITERS["page"](path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("before", [path])


@posix_only
def test_a_later_save_clears_the_draft_of_a_killed_process_and_not_of_a_live_one(path):
    program = (
        "import sys; from tsvis_widgets.data.drafts import replacing\n"
        "with replacing(sys.argv[1]) as draft:\n"
        "    draft.write_text('half'); print(draft, flush=True); input()"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", program, path], stdin=pipe, stdout=pipe, text=True) as child:
        draft = Path(child.stdout.readline().strip())
        write(path.with_name("other"))
        assert draft.read_text() == "half"
        child.kill()
    assert path.read_text() == "before"
    write(path)
    assert sorted(file.name for file in path.parent.iterdir()) == ["kept", "other"]


def test_a_draft_of_an_unknown_writer_is_cleared_once_it_is_old(path):
    names = [f".{'a' * 16}.draft", f".00000000-1-{'a' * 16}.draft", ".notes.draft", f".{'b' * 16}.draft"]
    for name in names:
        path.with_name(name).touch()
    for name in names[:3]:
        os.utime(path.with_name(name), (0, 0))
    write(path)
    assert {file.name for file in path.parent.iterdir()} == {"kept", *names[2:]}


@posix_only
def test_a_link_a_pipe_and_permissions_stay(path):
    link, pipe = path.with_name("link"), path.with_name("pipe")
    link.symlink_to(path)
    path.chmod(0o600)
    write(link)
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "after", 0o600)
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(pipe)
        assert (reader.read(), pipe.is_fifo()) == ("after", True)


def test_a_missing_folder_and_a_read_only_file_are_named(path, monkeypatch):
    with pytest.raises(FileNotFoundError, match="no folder"):
        write(path.with_name("absent") / "file")
    monkeypatch.setattr(os, "access", lambda *_: False)  # an administrator may write any file
    with pytest.raises(PermissionError, match="read-only"):
        write(path)
    assert path.read_text() == "before"
