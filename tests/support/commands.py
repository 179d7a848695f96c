"""Runs the installed command as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path

_INSTALLED = Path(sys.executable).with_name("pegboard")
# `make check` does not install the package.
COMMAND = str(_INSTALLED if _INSTALLED.exists() else Path(__file__).with_name("bin") / "pegboard")


def pegboard(*args, status=0, env=None, **options):
    """The finished process. Its exit status must be `status`, and it must show no traceback."""
    done = subprocess.run(
        [COMMAND, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=600,
        env={**os.environ, **(env or {})},
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr}{done.stdout[-2000:]}"
    return done


def json_rows(*args):
    return [json.loads(line) for line in pegboard(*args, "--format", "jsonl").stdout.splitlines()]


def export(day, topic, *args):
    return json_rows("export", day, topic, *args)


def write_rows(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path
