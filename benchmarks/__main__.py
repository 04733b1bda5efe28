"""Runs the named benchmarks, or all of them, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

AREAS = ("chart", "pca", "video", "read", "store", "explore")

names = sys.argv[1:] or [
    path.stem for area in AREAS for path in sorted(Path(__file__).parent.glob(f"{area}_*.py"))
]
for name in names:
    print(f"\n# {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
