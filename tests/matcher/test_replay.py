"""What a replay does with a log that names something unknown."""

import shutil

import pytest

import pegboard
from support.small_days import call, rewrite

REPLAYS = [("audit",), ("book",), ("explain", "B0"), ("compare", "--rules", "2023-13")]


@pytest.mark.parametrize("command", REPLAYS, ids=lambda words: words[0])
@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("engine_version", 99, "engine version 99"),
        ("engine_version", 0, "engine version 0"),
        ("format_version", 99, "format 99"),
        ("rules", "2031-01", "rule set '2031-01'"),
        ("signal", "2024-v6", "signal '2024-v6'"),
    ],
)
def test_what_this_release_does_not_know_is_refused(
    small_day, tmp_path, command, field, value, words
):
    day = shutil.copytree(small_day, tmp_path / "day")
    rewrite(day, "sequenced", lambda log: log[0]["event"][1].update({field: value}))
    refused = call(command[0], day, *command[1:], status=2)
    assert f"names {words}, which this release does not know" in refused.stderr
    assert f"{day}/sequenced.avro: " in refused.stderr and refused.stdout == ""


def test_python_refuses_it_too(small_day, tmp_path):
    day = shutil.copytree(small_day, tmp_path / "day")
    rewrite(day, "sequenced", lambda log: log[0]["event"][1].update(engine_version=99))
    with pytest.raises(pegboard.InputError, match="engine version 99"):
        pegboard.open_day(day).audit()
