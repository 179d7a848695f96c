import pytest

from support.small_days import call, event, make_day, order, quote, rows_of


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    rows = [
        quote("10.00", "10.05"),
        order("H", "buy", 300, "10.00", flags="hidden"),
        order("R", "buy", 1000, "10.00", max_floor=200, member="ANN"),
        order("M", "sell", 100, type="midpoint_peg"),
        order("S", "sell", 100, "10.07", tif="gtt", until="10:00:30"),
        order("P", "buy", 100, type="corporate_peg"),
        event("cancel", id="H", time="10:01:00"),
    ]
    return make_day(tmp_path_factory.mktemp("book") / "day", rows)


def ids(day, *args):
    return "".join(row["id"] for row in rows_of("book", day, *args))


def test_the_ladder_marks_hidden_interest_and_the_nbbo(day):
    assert call("book", day, "--seq", 7).stdout.splitlines() == [
        "XYZ at 10:00:05, after seq 7: NBBO 10.00 x 10.05",
        "hidden bids  bids   price  offers  hidden offers  NBBO"
        "  orders, first in priority first (hidden)",
        "                   10.07      100                       S 100",
        "                   10.05                          NBO",
        "                   10.025                  (100)        (M 100)",
        "    (1,100)   200  10.00                          NBB   ANN:R 200  (H 300)  (ANN:R 800)",
        "      (100)          none                               (P 100)",
    ]


def test_rows_are_in_priority_order_at_any_moment(day):
    assert ids(day, "--at", "10:00:01") == ids(day, "--seq", 3) == "H"
    assert ids(day, "--at", "10:00:29") == "RHRPMS"
    assert ids(day, "--at", "10:00:30") == "RHRPM"  # a timer, with no input at that time
    assert ids(day) == ids(day, "XYZ", "--at", "18:00") == "RRPM"
    assert ids(day, "--at", "09:00") == ""


def test_bad_requests(day):
    assert "not both" in call("book", day, "--at", "10:00", "--seq", 1, status=2).stderr
    assert "ends at 9" in call("book", day, "--seq", 10, status=2).stderr
    assert "--at" in call("book", day, "--at", "noon", status=2).stderr
    assert "'ABC'" in call("book", day, "ABC").stderr
