"""The benchmarks use private modules, and nothing else would notice when one of those moves."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Only `make bench` installs liquibook.
_IMPORT_ALL = """
import importlib, pkgutil, sys, types
sys.modules["liquibook"] = types.SimpleNamespace(OrderListener=object)
for module in pkgutil.iter_modules(["benchmarks"]):
    if module.name != "__main__":
        print(importlib.import_module(f"benchmarks.{module.name}").__name__)
"""


def test_every_benchmark_imports():
    imported = subprocess.check_output([sys.executable, "-c", _IMPORT_ALL], cwd=ROOT, text=True)
    assert "benchmarks.engine" in imported.split()
