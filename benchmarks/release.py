"""The first release, which whole commands are measured against. `make bench` builds it."""

import sys
from pathlib import Path

_BIN = Path(sys.prefix, "release", "bin")
COMMAND = str(_BIN / "pegboard")
PYTHON = str(_BIN / "python")
