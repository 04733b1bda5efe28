"""The package, installed as users install it, gives working widgets outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import patch

import pytest
from playwright.sync_api import expect

from scripts.environments import Environment
from scripts.lab import serve

ROOT = Path(__file__).parents[2]
CELLS = [
    "import numpy as np, tsvis_widgets as tv\nrows = np.random.default_rng(0).normal(size=(40, 3))",
    "tv.TimeSeriesChart(rows)",
    "tv.StreamingPCA(rows)",
    "tv.PixelVideo(rows)",
    "tv.explore(rows)",
]


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, without all that git ignores."""
    folder = tmp_path_factory.mktemp("repository")
    run("git", "init", folder)
    git = ["git", f"--git-dir={folder}/.git", f"--work-tree={ROOT}"]
    run(*git, "add", "--all", cwd=ROOT)
    run(
        *git,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.com",
        "commit",
        "--no-gpg-sign",
        "-m",
        "Test",
    )
    run("git", "checkout", ".", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    return Environment(folder).python


@pytest.fixture(scope="module")
def without_node(tmp_path_factory):
    """An environment whose PATH has git and nothing else."""
    if os.name == "nt":
        return {**os.environ, "PATH": str(Path(shutil.which("git")).parent)}
    folder = tmp_path_factory.mktemp("bin")
    (folder / "git").symlink_to(shutil.which("git"))
    return {**os.environ, "PATH": str(folder)}


@pytest.fixture(scope="module")
def lab(browser, python, tmp_path_factory):
    """As for a new user, nothing is compiled yet."""
    with (
        patch.dict(os.environ, TSVIS_KERNELS="auto"),
        serve(browser, tmp_path_factory.mktemp("lab"), kernel_python=python) as lab,
    ):
        yield lab


@pytest.fixture(scope="module")
def built(repository, without_node, tmp_path_factory):
    """The sdist, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, repository, env=without_node)
    return {"sdist": next(folder.glob("*.tar.gz")), "wheel": next(folder.glob("*.whl"))}


def test_what_is_built_is_fit_to_publish(built):
    assert run(sys.executable, "-m", "twine", "check", "--strict", *built.values()).count("PASSED") == 2
    with zipfile.ZipFile(built["wheel"]) as wheel:
        assert {"LICENSE", "THIRD-PARTY-NOTICES.md", "py.typed"} <= {Path(n).name for n in wheel.namelist()}


@pytest.mark.parametrize("source", ["git URL", "sdist", "wheel"])
def test_an_installed_package_draws_every_widget(source, repository, built, python, without_node, lab):
    requirement = built.get(source, f"git+{repository.as_uri()}")
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "uninstall", "--yes", "tsvis-widgets")
    run(*pip, "install", "--no-compile", requirement, "ipykernel", env=without_node)

    with lab.open(CELLS) as notebook:
        notebook.run_all()
        assert Path(notebook.execute("print(tv.__file__)")).is_relative_to(python.parents[1])
        for name, text in [("chart", "120 samples"), ("pca", "40 records"), ("video", "3 channels")]:
            expect(notebook.widget(name)).to_contain_text(text)
        expect(notebook.widget("explorer").locator(".tsvis-chart, .tsvis-pca, .tsvis-video")).to_have_count(3)
        expect(notebook.page.locator(".tsvis-error:visible")).to_have_count(0)
