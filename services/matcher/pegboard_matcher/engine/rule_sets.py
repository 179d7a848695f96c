"""A rule set is a filing and an engine version. Each behavior that varies has one switch."""

from typing import Final, final

from pegboard_core.model.messages import OrderType
from pegboard_core.model.versions import FILINGS
from pegboard_matcher.engine.order_types import KINDS, Kind

_LIMIT: Final = KINDS[OrderType.LIMIT]


@final
class RuleSet:
    """Section 13 of the rule book has the same table. A released column never changes."""

    def __init__(self, filing: str, engine_version: int) -> None:
        included = FILINGS[: FILINGS.index(filing) + 1]

        # SR-IEX-2022-04.
        # 11.190(h)(2): a hidden order rests no higher than the midpoint.
        self.midpoint_constraint = "2022-04" not in included
        # 11.230(a)(4)(D): only an order whose reach gets to the midpoint rechecks.
        self.recheck_needs_midpoint = "2022-04" not in included
        # 11.232(a)(2): a retail order takes only the midpoint and displayed odd lots.
        self.retail_needs_midpoint = "2022-04" not in included
        # 11.190(b)(8)(B): a Primary Peg may be `ioc` or `fok`.
        self.primary_peg_immediate = "2022-04" in included
        # 11.190(b)(8)(J): a Primary Peg rechecks.
        self.primary_peg_recheck = "2022-04" in included

        # The later filings each add an order type or an instruction: 11.190(b)(18) to (21).
        self.market_peg = "2022-05" in included
        self.fixed_midpoint_peg = "2023-06" in included
        self.post_only = "2023-13" in included
        self.trade_now = "2023-13" in included

        # The corrections of engine version 2.
        # 11.231: with one away side or none, the opening crosses if there is a last sale.
        self.one_sided_opening = engine_version >= 2
        # 11.231(a)(1)(v): a resting hidden limit takes part at no more than the midpoint.
        self.opening_midpoint_constraint = engine_version >= 2 and "2022-04" not in included
        # 11.190(b)(8): an active Primary Peg has no discretion while its side is unstable.
        self.active_primary_peg_heeds_signal = engine_version >= 2
        # A rejected order does not make a book for its symbol.
        self.rejects_leave_no_trace = engine_version >= 2

        # Those of engine version 3.
        # The operator's `close` cancels what rests, as the end of the post-market does.
        self.close_cancels = engine_version >= 3
        # A `cancel_all` that names no session is the operator's, and its cancels say so.
        self.operator_cancel_reason = engine_version >= 3

        self.kinds = dict(KINDS)
        if not self.market_peg:
            del self.kinds[OrderType.MARKET_PEG]
        if not self.fixed_midpoint_peg:
            del self.kinds[OrderType.FIXED_MIDPOINT_PEG]

    def kind_of(self, type: OrderType) -> Kind | None:
        """Most orders are limit orders, which every rule set has."""
        return _LIMIT if type is OrderType.LIMIT else self.kinds.get(type)

    def may_be_immediate(self, kind: Kind) -> bool:
        if kind.type is OrderType.PRIMARY_PEG and not self.primary_peg_immediate:
            return False
        return kind.may_be_immediate
