"""Order types and rule sets, as tables."""

from enum import Enum
from typing import Final, final

from pegboard_core.model.messages import OrderType
from pegboard_core.model.reasons import Reason


class Peg(Enum):
    """What a buy's resting price follows."""

    NONE = 0
    MIDPOINT = 1
    BEHIND_BID = 2
    BID_PLUS_OFFSET = 3
    OFFER_PLUS_OFFSET = 4


class Discretion(Enum):
    """How far up a resting buy goes to meet an active order."""

    NONE = 0
    TO_BID = 1
    TO_MIDPOINT = 2


@final
class Kind:
    """One order type. `traits` names the flags below that it has."""

    def __init__(
        self, type: OrderType, rule: str, peg: Peg, discretion: Discretion, traits: str
    ) -> None:
        has = set(traits.split())
        self.type = type
        self.accepted = Reason("", rule, "it was accepted")
        self.peg = peg
        self.discretion = discretion
        self.pegged = peg is not Peg.NONE
        # What it may be sent with.
        self.needs_price = "needs_price" in has
        self.may_be_immediate = "immediate" in has
        self.may_have_minimum = "minimum" in has
        self.may_have_offset = peg in (Peg.BID_PLUS_OFFSET, Peg.OFFER_PLUS_OFFSET)
        self.may_trade_now = "trade_now" in has
        self.may_be_retail = "retail" in has
        # How it behaves.
        self.regular_hours_only = self.pegged or type is OrderType.D_LIMIT
        self.idle_when_locked = "idle_when_locked" in has
        self.under_last_sale = "under_last_sale" in has
        self.fixed = "fixed" in has
        self.retail_only = "retail_only" in has


# fmt: off
KINDS: Final = {kind.type: kind for kind in (
    Kind(OrderType.LIMIT,              "11.190(a)(1)",  Peg.NONE,              Discretion.NONE,        "needs_price immediate minimum"),
    Kind(OrderType.MARKET,             "11.190(a)(2)",  Peg.NONE,              Discretion.NONE,        "immediate minimum"),
    Kind(OrderType.D_LIMIT,            "11.190(b)(7)",  Peg.NONE,              Discretion.NONE,        "needs_price"),
    Kind(OrderType.PRIMARY_PEG,        "11.190(b)(8)",  Peg.BEHIND_BID,        Discretion.TO_BID,      "immediate minimum"),
    Kind(OrderType.MIDPOINT_PEG,       "11.190(b)(9)",  Peg.MIDPOINT,          Discretion.NONE,        "immediate minimum trade_now retail"),
    Kind(OrderType.DISCRETIONARY_PEG,  "11.190(b)(10)", Peg.BEHIND_BID,        Discretion.TO_MIDPOINT, "immediate minimum retail"),
    Kind(OrderType.OFFSET_PEG,         "11.190(b)(13)", Peg.BID_PLUS_OFFSET,   Discretion.NONE,        "minimum trade_now idle_when_locked"),
    Kind(OrderType.RETAIL_LIQUIDITY,   "11.190(b)(14)", Peg.MIDPOINT,          Discretion.NONE,        "retail_only"),
    Kind(OrderType.CORPORATE_PEG,      "11.190(b)(16)", Peg.BEHIND_BID,        Discretion.TO_MIDPOINT, "immediate minimum under_last_sale"),
    Kind(OrderType.MARKET_PEG,         "11.190(b)(18)", Peg.OFFER_PLUS_OFFSET, Discretion.NONE,        "immediate minimum trade_now idle_when_locked"),
    Kind(OrderType.FIXED_MIDPOINT_PEG, "11.190(b)(19)", Peg.MIDPOINT,          Discretion.NONE,        "immediate trade_now fixed"),
)}
# fmt: on


@final
class RuleSet:
    """IEX's rules as they stood after one filing."""

    def __init__(
        self, name: str, lacks: list[OrderType], post_only: bool, midpoint_constraint: bool
    ) -> None:
        self.name = name
        self.kinds = {name: kind for name, kind in KINDS.items() if name not in lacks}
        # Post Only and Trade Now came together, in SR-IEX-2023-13.
        self.post_only = post_only
        # SR-IEX-2022-04 removed the Midpoint Price Constraint, and with it the limits on primary
        # pegs, Book Recheck and retail orders.
        self.midpoint_constraint = midpoint_constraint


# fmt: off
RULE_SETS: Final = {rules.name: rules for rules in (
    RuleSet("pre-2022-04", [OrderType.FIXED_MIDPOINT_PEG, OrderType.MARKET_PEG], post_only=False, midpoint_constraint=True),
    RuleSet("2022-04",     [OrderType.FIXED_MIDPOINT_PEG, OrderType.MARKET_PEG], post_only=False, midpoint_constraint=False),
    RuleSet("2022-05",     [OrderType.FIXED_MIDPOINT_PEG],                       post_only=False, midpoint_constraint=False),
    RuleSet("2023-06",     [],                                                   post_only=False, midpoint_constraint=False),
    RuleSet("2023-13",     [],                                                   post_only=True,  midpoint_constraint=False),
)}
# fmt: on
