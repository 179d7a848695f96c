"""What a fill says, and the fees that decide one."""

import pytest

from matcher.engine.script import QUOTE, Script, order_reports


@pytest.mark.parametrize(
    ("steps", "flags"),
    [
        ("order S sell 100 10.05; order B buy 100 10.05", set()),
        ("order S sell 100 10.05; order B buy 99 10.05", {"odd_lot"}),
        ("order S sell 100 10.10; order B buy 100 10.10 iso tif=ioc", {"iso"}),
        ("order B buy 100 10.00; order S sell 100 10.00 iso tif=ioc", {"iso"}),
        (
            "order S sell 100 10.11; order B buy 100 10.11 iso tif=ioc",
            {"iso", "trade_through_exempt"},
        ),
        (
            "order S sell 100 10.05; quote 10.06 10.10; order B buy 100 10.05",
            {"trade_through_exempt"},
        ),
        ("signal buy for=9; order S sell 100 10.05; order B buy 100 10.05", {"unstable_bid"}),
        ("signal sell for=9; order S sell 100 10.05; order B buy 100 10.05", {"unstable_ask"}),
        ("order S sell 100 midpoint_peg; order B buy 100 midpoint_peg retail tif=ioc", {"retail"}),
        (
            "order S sell 100 10.05 tif=sys; at 16:00:00; order B buy 100 10.05 tif=sys",
            {"extended_hours"},
        ),
    ],
)
def test_a_fills_flags(steps, flags):
    taker, _ = [
        one.execution for one in order_reports(Script().play(QUOTE + steps)) if one.execution
    ]
    fields = zip(taker.FIELDS, taker.values(), strict=True)
    assert {name for name, value in fields if value is True} == flags


@pytest.mark.parametrize(
    ("fees", "takes"),
    [
        ({"remove": "0.006", "add_displayed": "-0.004"}, True),
        ({"remove": "0.006", "add_displayed": "-0.004001"}, False),
        ({"remove": "0.006", "add_hidden": "-0.004001"}, False),
        ({"remove": "0.010001", "add_displayed": "0.005", "add_hidden": "0.005"}, False),
    ],
)
def test_post_only_takes_from_the_highest_fee_plus_the_highest_rebate(fees, takes):
    told = Script(fees=fees).tell("order S sell 100 10.04; order B buy 100 10.05 post_only")
    assert ("B filled 100 @10.04" in told) == takes
