"""Makes virtual environments, and installs into them what pyproject.toml lists. Uses no other package."""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))

DATA_ONLY = ("bibmon",)
"""We read these packages' files and never import them, so we do without all that they depend on."""

_OWN_EXTRAS = "tsvis-widgets["


def extra(name: str) -> list[str]:
    """The requirements of an extra, with those of the extras that it includes."""
    requirements = []
    for requirement in PROJECT["project"]["optional-dependencies"][name]:
        if requirement.startswith(_OWN_EXTRAS):
            for included in requirement.removeprefix(_OWN_EXTRAS).removesuffix("]").split(","):
                requirements += extra(included)
        else:
            requirements.append(requirement)
    return requirements


def group(name: str) -> list[str]:
    return PROJECT["dependency-groups"][name]


def is_outdated(result: Path, sources: Iterable[Path]) -> bool:
    return not result.exists() or any(path.stat().st_mtime > result.stat().st_mtime for path in sources)


class Environment:
    def __init__(self, folder: Path, *, windows: bool = os.name == "nt") -> None:
        self.folder = folder
        self.programs = folder / ("Scripts" if windows else "bin")
        self.python = self.programs / ("python.exe" if windows else "python")

    def create(self) -> None:
        """Make it, unless it is there and has a Python that works and is new enough."""
        if not self._can_import("tomllib"):  # which came with Python 3.11
            if any(self.folder.glob("*")) and not (self.folder / "pyvenv.cfg").exists():
                sys.exit(f"{self.folder} is not a virtual environment. Move it away, and try again.")
            print(f"Making {self.folder}", flush=True)
            venv.create(self.folder, clear=True, symlinks=os.name != "nt")
        # Or Node.js would take the scripts in here for ES modules, as our package.json says ours are.
        if not (marker := self.folder / "package.json").exists():
            marker.write_text("{}", encoding="utf-8")
        if not self._can_import("pip"):
            self.run("python", "-m", "ensurepip", "--default-pip")
            self.pip_install("pip>=25.1")

    def install(self, name: str, requirements: list[str]) -> None:
        """Install a list of requirements, unless that was done since pyproject.toml last changed."""
        self.create()
        stamp = self.folder / f".installed-{name}"
        if not is_outdated(stamp, [ROOT / "pyproject.toml"]):
            return
        print(f"Installing the {name} packages into {self.folder}. This can take some minutes.", flush=True)
        data_only = [requirement for requirement in requirements if requirement.startswith(DATA_ONLY)]
        self.pip_install(*(requirement for requirement in requirements if requirement not in data_only))
        if data_only:
            self.pip_install("--no-deps", *data_only)
        stamp.touch()

    def pip_install(self, *arguments: str) -> None:
        self.run(
            "python", "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts", *arguments
        )

    def find(self, program: str) -> str | None:
        return shutil.which(program, path=self.programs)

    def run(self, program: str, *arguments: str, **variables: str) -> None:
        """Run one of its programs in the checkout, with further environment variables. Exit if that fails."""
        path = os.pathsep.join([str(self.programs), os.environ.get("PATH", "")])
        environment = {**os.environ, "PATH": path, **variables}
        # We install without compiling, so keep what is compiled on import: tests start dozens of Pythons.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [self.find(program) or self.programs / program, *arguments]
        process = subprocess.Popen(command, cwd=ROOT, env=environment)
        try:
            while process.returncode is None:
                with suppress(KeyboardInterrupt):  # the program gets it too, and Jupyter asks before it stops
                    process.wait()
        finally:
            process.terminate()
        if process.returncode:
            sys.exit(process.returncode)

    def _can_import(self, module: str) -> bool:
        try:
            return (
                subprocess.run([self.python, "-c", f"import {module}"], capture_output=True).returncode == 0
            )
        except OSError:
            return False
