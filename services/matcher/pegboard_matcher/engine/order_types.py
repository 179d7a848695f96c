"""The order types, as a table. Sections 3 and 12 of the rule book have the same facts."""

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
    """One order type."""

    def __init__(
        self,
        type: OrderType,
        rule: str,
        peg: Peg,
        discretion: Discretion,
        *,
        needs_price: bool = False,
        immediate: bool = False,
        minimum: bool = False,
        trade_now: bool = False,
        retail: bool = False,
        idle_when_locked: bool = False,
        under_last_sale: bool = False,
        fixed: bool = False,
        retail_only: bool = False,
    ) -> None:
        self.type = type
        self.accepted = Reason("", rule, "it was accepted")
        self.peg = peg
        self.discretion = discretion
        self.pegged = peg is not Peg.NONE
        # What it may be sent with.
        self.needs_price = needs_price
        self.may_be_immediate = immediate
        self.may_have_minimum = minimum
        self.may_have_offset = peg in (Peg.BID_PLUS_OFFSET, Peg.OFFER_PLUS_OFFSET)
        self.may_trade_now = trade_now
        self.may_be_retail = retail
        # How it behaves.
        self.regular_hours_only = self.pegged or type is OrderType.D_LIMIT
        self.idle_when_locked = idle_when_locked
        self.under_last_sale = under_last_sale
        self.fixed = fixed
        self.retail_only = retail_only


# fmt: off
KINDS: Final = {kind.type: kind for kind in (
    Kind(OrderType.LIMIT,              "11.190(a)(1)",  Peg.NONE,              Discretion.NONE,        needs_price=True, immediate=True, minimum=True),
    Kind(OrderType.MARKET,             "11.190(a)(2)",  Peg.NONE,              Discretion.NONE,        immediate=True, minimum=True),
    Kind(OrderType.D_LIMIT,            "11.190(b)(7)",  Peg.NONE,              Discretion.NONE,        needs_price=True),
    Kind(OrderType.PRIMARY_PEG,        "11.190(b)(8)",  Peg.BEHIND_BID,        Discretion.TO_BID,      immediate=True, minimum=True),
    Kind(OrderType.MIDPOINT_PEG,       "11.190(b)(9)",  Peg.MIDPOINT,          Discretion.NONE,        immediate=True, minimum=True, trade_now=True, retail=True),
    Kind(OrderType.DISCRETIONARY_PEG,  "11.190(b)(10)", Peg.BEHIND_BID,        Discretion.TO_MIDPOINT, immediate=True, minimum=True, retail=True),
    Kind(OrderType.OFFSET_PEG,         "11.190(b)(13)", Peg.BID_PLUS_OFFSET,   Discretion.NONE,        minimum=True, trade_now=True, idle_when_locked=True),
    Kind(OrderType.RETAIL_LIQUIDITY,   "11.190(b)(14)", Peg.MIDPOINT,          Discretion.NONE,        retail_only=True),
    Kind(OrderType.CORPORATE_PEG,      "11.190(b)(16)", Peg.BEHIND_BID,        Discretion.TO_MIDPOINT, immediate=True, minimum=True, under_last_sale=True),
    Kind(OrderType.MARKET_PEG,         "11.190(b)(18)", Peg.OFFER_PLUS_OFFSET, Discretion.NONE,        immediate=True, minimum=True, trade_now=True, idle_when_locked=True),
    Kind(OrderType.FIXED_MIDPOINT_PEG, "11.190(b)(19)", Peg.MIDPOINT,          Discretion.NONE,        immediate=True, trade_now=True, fixed=True),
)}
# fmt: on
