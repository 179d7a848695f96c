"""The ticket must offer just what the engine takes."""

from itertools import chain, combinations

import pytest

import pegboard
from pegboard.console.ticket import order_types
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.versions import FILINGS
from support.small_days import DATE

TYPES = [kind.type for kind in order_types(DaySettings().for_log(DATE))]
VALUES = {
    "price": "10.00",
    "offset": "-0.01",
    "max_floor": 200,
    "display_range": 100,
    "min_qty": 100,
    "until": "15:00:00",
    "after_signal": "cancel",
}
FLAGS = ["hidden", "post_only", "cancel_if_slid", "trade_now", "iso", "retail"]
NAMES = [*VALUES, *FLAGS]


def is_offered(kind, side, tif, chosen):
    given = {tif, *chosen}
    fitting = {
        one.name: one.required
        for one in kind.instructions
        if (not one.needs or given & set(one.needs)) and not given & set(one.excludes)
    }
    required = {name for name, is_required in fitting.items() if is_required}
    return side in kind.sides and tif in kind.tifs and required <= set(chosen) <= set(fitting)


@pytest.mark.slow
@pytest.mark.parametrize("rules", [FILINGS[0], FILINGS[-1]])
def test_an_order_is_offered_just_if_it_is_accepted(rules):
    kinds = {kind.type: kind for kind in order_types(DaySettings(rules=rules).for_log(DATE))}
    exchange, offered = pegboard.Exchange(DATE, rules=rules), 0
    extras = list(chain.from_iterable(combinations(NAMES[1:], count) for count in range(4)))
    cases = [("buy", (*price, *extra)) for price in ((), ("price",)) for extra in extras]
    for type in TYPES:
        for tif in ("day", "ioc", "fok", "gtx", "sys", "gtt"):
            for side, chosen in [*cases, ("sell", ()), ("short", ("price",))]:
                # A peg is hidden with or without the flag, so the ticket does not ask.
                if "hidden" in chosen and type not in ("limit", "d_limit", "market"):
                    continue
                row = {name: VALUES[name] for name in chosen if name in VALUES}
                row |= {"type": type, "tif": tif, "flags": [f for f in chosen if f in FLAGS]}
                [first, *_] = exchange.send(
                    event="order", symbol="XYZ", id=str(offered), side=side, qty=500, **row
                )
                expected = type in kinds and is_offered(kinds[type], side, tif, chosen)
                assert (first.status == "accepted") == expected, (side, row, first.reason)
                if expected:
                    exchange.send(event="cancel", symbol="XYZ", id=str(offered))
                    offered += 1
    assert offered > 200


def test_every_type_is_there():
    assert len(TYPES) == 11
