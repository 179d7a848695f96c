"""Speed and memory, as ratios of things measured side by side. `make bench` runs them."""

import sys
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("pegboard"))
