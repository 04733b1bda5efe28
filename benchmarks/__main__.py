"""Runs the named benchmarks, or all of them, each in a process of its own."""

import ast
import subprocess
import sys
from pathlib import Path


def is_benchmark(path: Path) -> bool:
    """Whether running the file does something. The other files only define what benchmarks share."""
    functions = (ast.FunctionDef, ast.AsyncFunctionDef)
    definitions = (ast.Import, ast.ImportFrom, *functions, ast.ClassDef, ast.Assign, ast.AnnAssign)
    return any(
        not isinstance(statement, definitions)
        and not isinstance(getattr(statement, "value", 0), ast.Constant)
        for statement in ast.parse(path.read_bytes()).body
    )


def find_all() -> list[str]:
    return [path.stem for path in sorted(Path(__file__).parent.glob("[!_]*.py")) if is_benchmark(path)]


def main(names: list[str]) -> None:
    known = find_all()
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"There is no benchmark {unknown[0]!r}. Choose from: {', '.join(known)}.")
    failed = []
    for name in names or known:
        print(f"\n# {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
