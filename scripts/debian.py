"""Installs Debian's packages, where we may."""

import os
import subprocess
from pathlib import Path


def install(*packages: str) -> bool:
    """Returns whether they were installed. That takes Debian, or a system derived from it, and root."""
    if not Path("/etc/debian_version").exists() or os.geteuid() != 0:
        return False
    subprocess.run(["apt-get", "update", "-qq"], check=False)
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
    return subprocess.run(command, check=False).returncode == 0
