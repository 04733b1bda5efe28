"""Runs a task of this project, on any system: `python scripts/tasks.py lab`.

Each task first installs what it needs into .venv. Nothing but Python has to be there, not even Node.js.
"""

import shutil
import signal
import subprocess
import sys

if sys.version_info < (3, 11):  # noqa: UP036 (the python3 that comes with macOS is 3.9)
    for minor in range(11, 20):
        newer = shutil.which(f"python3.{minor}")
        if newer and subprocess.run([newer, "--version"], capture_output=True).returncode == 0:
            sys.exit(subprocess.call([newer, *sys.argv]))
    sys.exit(f"tsvis-widgets needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install one.")

from environments import PROJECT, ROOT, Environment, extra, group, is_outdated

VENV = Environment(ROOT / ".venv")
PACKAGE = ROOT / "src" / "tsvis_widgets"

# Beside other tests, BLAS threads wait for each other, and small SVDs take many times as long.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
# As on Windows, text files are then not UTF-8 unless the code says so.
LEGACY_ENCODING = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
BARE_TESTS = [
    "tests/test_bare.py",
    "tests/compute/test_cold.py::test_no_first_picture_compiles",
    "tests/compute/test_cold.py::test_another_process_compiles_and_its_kernel_then_takes_over",
    "tests/wire/test_lifetime.py",
    "tests/wire/test_wire.py",
]
"""These need no extra."""


def lab(*flags: str) -> None:
    """Open the quickstart in JupyterLab. Flags go to Jupyter."""
    VENV.install("lab", ["--editable=.", *extra("lab")])
    if is_outdated(PACKAGE / "static" / "chart.js", ROOT.glob("js/**/*")):
        if VENV.find("node"):
            bundles()
        else:  # pip's build brings a Node.js of its own, and removes it afterwards
            VENV.pip_install("--no-deps", "--editable=.")
    if is_outdated(
        warm := VENV.folder / ".warm", [*PACKAGE.rglob("*.py"), *VENV.folder.glob(".installed-*")]
    ):
        VENV.run("python", "scripts/warm.py", TSVIS_KERNELS="compiled")
        warm.touch()
    VENV.run("jupyter", "lab", "notebooks/quickstart.ipynb", *flags)


def tools() -> None:
    """Install every extra, and the tools for tests and linting."""
    VENV.install("development", ["--editable=.", *extra("all"), *group("dev")])
    if is_outdated(stamp := ROOT / "node_modules" / ".installed", [ROOT / "package-lock.json"]):
        VENV.run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")
        stamp.touch()


def bundles() -> None:
    """Build the JavaScript."""
    tools()
    VENV.run("node", "scripts/bundle.js")


def browser() -> None:
    """Install Chromium and Firefox, if they are missing."""
    tools()
    VENV.run("python", "-m", "scripts.chromium")
    VENV.run("python", "-m", "scripts.firefox")


def test(*flags: str) -> None:
    """Run the JavaScript and Python tests. Flags go to pytest."""
    bundles()
    browser()
    VENV.run("node", "--test", "tests/js/**/*.test.js")
    VENV.run("pytest", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder", *flags, **ONE_THREAD)


def test_quick(*flags: str) -> None:
    """Run the tests that need no browser, and are not marked as slow. Flags go to pytest."""
    bundles()
    VENV.run("node", "--test", "tests/js/**/*.test.js")
    quick = ("-m", "not slow", "--ignore=tests/browser")
    VENV.run("pytest", "-n", "2", "--dist", "loadfile", *quick, *flags, **ONE_THREAD)


def test_lowest(*flags: str) -> None:
    """Run a few tests on the lowest versions that pyproject.toml allows, with no extras."""
    if not (PACKAGE / "static").exists():
        bundles()
    lowest = Environment(VENV.folder / "lowest")
    floors = [requirement.replace(">=", "==") for requirement in PROJECT["project"]["dependencies"]]
    lowest.install("lowest", [*floors, *group("lowest")])
    own = {"PYTHONPATH": str(PACKAGE.parent), "NUMBA_CACHE_DIR": str(lowest.folder / "numba")}
    lowest.run(
        "pytest", "-p", "no:cacheprovider", *BARE_TESTS, *flags, **own, **ONE_THREAD, **LEGACY_ENCODING
    )


def lint() -> None:
    """Check the code with ruff, mypy, Biome and tsc."""
    tools()
    VENV.run("ruff", "check")
    VENV.run("ruff", "format", "--check")
    VENV.run("mypy")
    VENV.run("npx", "biome", "ci", "--error-on-warnings")
    VENV.run("npx", "tsc")


def format() -> None:
    """Apply the fixes of ruff and Biome, and write the reference from the docstrings."""
    tools()
    VENV.run("ruff", "check", "--fix-only")
    VENV.run("ruff", "format")
    VENV.run("npx", "biome", "check", "--write")
    VENV.run("python", "-m", "scripts.reference")


def bench(*names: str) -> None:
    """Run the named benchmarks, or all of them."""
    bundles()
    browser()
    VENV.install("benchmark", group("bench"))
    VENV.run("python", "-m", "benchmarks", *names)


def screenshots() -> None:
    """Take the pictures of the README and the manual."""
    bundles()
    browser()
    VENV.run("python", "-m", "scripts.screenshots")


TASKS = {
    task.__name__.replace("_", "-"): task
    for task in (
        lab,
        test,
        test_quick,
        test_lowest,
        lint,
        format,
        bundles,
        bench,
        screenshots,
        tools,
        browser,
    )
}

if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or [""]
    if name not in TASKS:
        sys.exit("\n".join([__doc__, *(f"  {known:12} {task.__doc__}" for known, task in TASKS.items())]))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the running program is ended too
    TASKS[name](*arguments)
