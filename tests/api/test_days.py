import shutil

import pytest

import pegboard
from support.small_days import audited, call, rewrite, rows_of


def test_bad_days_and_topics(sample_day, tmp_path):
    with pytest.raises(pegboard.InputError, match="no day here"):
        pegboard.open_day(tmp_path)
    with pytest.raises(pegboard.InputError, match="choose from"):
        pegboard.open_day(sample_day).table("fils")
    with pytest.raises(pegboard.InputError, match="date"):
        pegboard.Exchange("today")


def test_an_audit_is_the_commands(small_day):
    audit = pegboard.open_day(small_day).audit()
    assert audit and audit.passed and audit.faults == []
    assert audit.details == audited(small_day)
    assert f"{audit}\n" == call("audit", small_day).stdout
    assert pegboard.open_day(small_day).audit(expect=audit.final_hash.upper())


def test_a_failed_audit_is_false_and_says_why(small_day, tmp_path):
    other = pegboard.open_day(small_day).audit(expect="0" * 64)
    assert not other and "another day's" in other.faults[0]
    day = shutil.copytree(small_day, tmp_path / "day")
    rewrite(day, "fills", lambda fills: fills[0].update(qty=99))
    changed = pegboard.open_day(day).audit()
    assert not changed and "qty is 99, and the log gives 100" in changed.faults[0]
    with pytest.raises(pegboard.InputError, match="expect: 'abc' is not a hash"):
        pegboard.open_day(day).audit(expect="abc")


def test_an_explanation_is_the_commands(small_day):
    day = pegboard.open_day(small_day)
    told = day.explain("B0")
    assert (told.id, told.member, told.symbol, told.open) == ("B0", "ANN", "XYZ", True)
    assert told.steps == rows_of("explain", small_day, "B0")
    assert f"{told}\n" == call("explain", small_day, "B0").stdout
    assert not day.explain("S0", member="BOB").open
    with pytest.raises(pegboard.InputError, match="used only by 'ANN'"):
        day.explain("B0", member="BOB")
