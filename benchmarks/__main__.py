"""Print the tables of docs/performance.md: all of them, or those that are named."""

import os
import platform
import sys

import numpy as np

from benchmarks.commands import commands
from benchmarks.library import against_peers, scaling
from benchmarks.parts import against_pylife, scaling_of_parts

TABLES = {
    "pylife": against_pylife,
    "parts": scaling_of_parts,
    "peers": against_peers,
    "scaling": scaling,
    "commands": commands,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        sys.exit(f"unknown table {unknown.pop()!r}; choose from {', '.join(TABLES)}")
    versions = f"Python {platform.python_version()}, numpy {np.__version__}"
    print(f"{versions}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
