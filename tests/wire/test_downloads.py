import os

import pytest

from tsvis_widgets.wire.downloads import Downloads


@pytest.fixture
def downloads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("VSCODE_")]:
        monkeypatch.delenv(name)
    return Downloads(lambda: "../a/b", lambda title: title.encode())


def test_in_vs_code_new_files_are_written_in_the_working_folder(downloads, tmp_path, monkeypatch):
    monkeypatch.setenv("VSCODE_CWD", "")
    downloads.write(), downloads.write(), downloads.write(png="UE5H")
    written = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert written == {"_a_b.html": b"../a/b", "_a_b 2.html": b"../a/b", "_a_b.png": b"PNG"}


def test_other_hosts_get_no_file(downloads, tmp_path):
    assert "to_html" in downloads.write()["problem"]
    assert not list(tmp_path.iterdir())
