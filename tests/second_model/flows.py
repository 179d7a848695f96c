"""Flows of input rows that are built to collide, for any engine version."""

import random

from .exchange import VERSIONS
from .market import Flow
from .operated import OperatedFlow

# For each correction of engine version 2: the features that bring it about, and its rule set.
# Those that are not in FEATURES appear in no other flow, as stored digests fix those flows' rows.
CORRECTIONS = {
    "one_sided_opening": ({"edges", "prints", "early", "thin"}, None),
    "opening_midpoint_constraint": ({"edges", "prints", "early"}, "pre-2022-04"),
    "active_primary_peg_heeds_signal": ({"primary_peg", "signal", "hidden", "crumbling"}, None),
    "rejects_leave_no_trace": ({"edges", "strays"}, None),
}
# The same for the switches of engine version 3. Every version takes these flows' inputs.
OPERATOR_SWITCHES = {
    "close_cancels": {"close", "tifs", "d_limit"},
    "operator_cancel_reason": {"cancel_all"},
}
# For each rule that only days of version 3 can have: features that it should meet.
NEW_RULES = {
    "halts": {"operator_halts", "edges", "prints", "early", "replace", "midpoint_peg", "limits"},
    "suspensions": {"suspensions", "reserve", "tifs", "d_limit", "primary_peg", "one_sided"},
    "busts": {"busts", "edges", "iso", "odd_lots", "replace"},
    "close": {"close", "edges", "tifs", "d_limit", "reserve"},
    "risk": {"risk", "replace", "midpoint_peg", "market", "d_limit", "prints", "one_sided"},
    "collar": {"collar", "bands", "ssr", "iso", "post_only", "market", "discretionary_peg"},
    "collar_sessions": {"collar", "edges", "tifs", "ssr", "reserve", "fixed_midpoint_peg"},
    "half_penny": {"half_penny", "post_only", "midpoint_peg", "offset_peg", "d_limit", "replace"},
    "fees": {"fees", "half_penny", "trade_now", "retail_liquidity", "edges"},
    "special_orders": {"special_orders", "hidden", "midpoint_peg", "reserve", "stp", "replace"},
}


def collide(seed, events=300, rules=None, version=VERSIONS[-1]):
    """The keyword arguments of a Model, and `events` rows for it. No `rules` draws a rule set."""
    return collide_with(random.Random(seed), events, rules, version)


def collide_with(rng, events=300, rules=None, version=VERSIONS[-1], features=()):
    kind = OperatedFlow if version >= 3 else Flow
    return played(kind(rng, events, rules, features), events, version)


def played(flow, events, version):
    return flow.settings | {"version": version}, [flow.row() for _ in range(events)]


def aimed_at(aim, seed, version=VERSIONS[-1]):
    """A flow that is likely to meet a switch or a new rule. It is short: a day has one opening."""
    if aim in NEW_RULES:
        rng = random.Random(f"{aim} {seed}")
        return played(OperatedFlow(rng, 150, None, NEW_RULES[aim], seed % 2 == 0), 150, version)
    rng = random.Random(seed)
    if aim in OPERATOR_SWITCHES:
        return played(
            OperatedFlow(rng, 100, None, OPERATOR_SWITCHES[aim], alone=True), 100, version
        )
    features, rules = CORRECTIONS[aim]
    return played(Flow(rng, 120, rules, features), 120, version)
