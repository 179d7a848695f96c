"""Stores a day of the installed release, from NAME.csv and NAME.toml, with its `expected.json`.

python tests/days/store.py NAME

If the folder NAME is there already, as a live day's would be, it only adds the entry.
"""

import json
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

DAYS = Path(__file__).parent


def pegboard(*args):
    command = [Path(sys.executable).with_name("pegboard"), *args]
    return subprocess.check_output(command, cwd=DAYS, text=True)


def exported(name, topic):
    return pegboard("export", name, topic, "--format", "jsonl")


def expected_of(name):
    verdict = json.loads(pegboard("audit", name, "--format", "json"))
    settings = json.loads(exported(name, "sequenced").splitlines()[0])["settings"]
    stored = sorted(path.stem for path in (DAYS / name).glob("*.avro"))
    topics = {topic: exported(name, topic) for topic in stored if topic != "snapshots"}
    return {
        "format_version": settings["format_version"],
        "engine_version": settings["engine_version"],
        "ended": verdict["ended"],
        "audit_status": 0,
        "final_hash": verdict["seals"]["final_hash"],
        "seals": verdict["seals"]["seals"],
        "exports": {
            topic: {"rows": rows.count("\n"), "sha256": sha256(rows.encode()).hexdigest()}
            for topic, rows in topics.items()
        },
    }


def store(name):
    path = DAYS / "expected.json"
    expected = json.loads(path.read_text())
    if name in expected:
        sys.exit(f"{name} is stored already, and a stored day is never made again")
    if not (DAYS / name).exists():
        pegboard("run", f"{name}.csv", "--settings", f"{name}.toml", "--out", name)
    expected[name] = expected_of(name)
    path.write_text(json.dumps(expected, indent=2) + "\n")


if __name__ == "__main__":
    store(sys.argv[1])
