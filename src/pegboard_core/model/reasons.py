# Compiled by mypyc.
"""Why things happen: each stable code, with its rule and its meaning.

A rule of "venue" is the operator's own, and has no paragraph in IEX's rule book.
"""

from typing import Final, final


@final
class Reason:
    def __init__(self, code: str, rule: str, meaning: str) -> None:
        self.code = code
        self.rule = rule
        self.meaning = meaning


ALL: Final[list[Reason]] = []


def _reason(code: str, rule: str, meaning: str) -> Reason:
    ALL.append(Reason(code, rule, meaning))
    return ALL[-1]


# Rejected orders and refused requests.
BAD_VALUE: Final = _reason("bad_value", "venue", "a field holds a value that means nothing here")
UNKNOWN_SYMBOL: Final = _reason("unknown_symbol", "venue", "the symbol is not listed")
DUPLICATE_ID: Final = _reason(
    "duplicate_id", "venue", "the member has used this id in this symbol today"
)
TOO_VALUABLE: Final = _reason("too_valuable", "venue", "it is worth more than the largest order")
TOO_OLD: Final = _reason("too_old", "venue", "it waited too long for the sequencer")
SUSPENDED: Final = _reason("suspended", "venue", "the operator has suspended the member")
OPERATOR_HALT: Final = _reason("operator_halt", "venue", "the operator has halted the symbol")
RISK_ORDER_QTY: Final = _reason(
    "risk_order_qty", "venue", "it has more shares than the member's limit for one order"
)
RISK_ORDER_VALUE: Final = _reason(
    "risk_order_value", "venue", "it is worth more than the member's limit for one order"
)
RISK_OPEN_VALUE: Final = _reason(
    "risk_open_value",
    "venue",
    "the member's open orders in the symbol would be worth more than its limit",
)
TOO_MANY_ORDERS: Final = _reason(
    "too_many_orders",
    "venue",
    "the member is at the symbol's limit of hidden, pegged, reserve and STP orders",
)
UNKNOWN_ORDER: Final = _reason("unknown_order", "11.190(d)", "the member has no order with this id")
TOO_LATE: Final = _reason("too_late", "11.190(d)", "the order is already filled or canceled")
BELOW_FILLED: Final = _reason("below_filled", "11.190(d)", "more than that is already filled")
MARKET_CLOSED: Final = _reason("market_closed", "11.110", "the exchange is closed")
WRONG_SESSION: Final = _reason(
    "wrong_session", "11.190(a)", "this session does not take that type and time in force"
)
HALTED: Final = _reason("halted", "11.280", "the symbol is halted")
NOT_IN_RULE_SET: Final = _reason(
    "not_in_rule_set", "11.190(b)", "the day's rule set does not have this instruction"
)
BAD_QTY: Final = _reason("bad_qty", "11.180", "an order is for 1 to 10,000,000 shares")
BAD_PRICE: Final = _reason("bad_price", "11.210", "a limit is above 0 and at most $1,000,000,000")
OFF_MPV: Final = _reason("off_mpv", "11.210", "the limit is not a multiple of the MPV")
NEEDS_PRICE: Final = _reason("needs_price", "11.190(a)(1)", "a limit order needs a price")
BAD_MARKET: Final = _reason(
    "bad_market_order",
    "11.190(a)(2)",
    "a market order is unpriced, not hidden, and day, ioc or fok",
)
MUST_REST: Final = _reason("must_rest", "11.190(c)", "this type cannot be ioc or fok")
BAD_UNTIL: Final = _reason(
    "bad_until", "11.190(c)", "gtt and until go together, and until must be later today"
)
BAD_MIN_QTY: Final = _reason("bad_min_qty", "11.190(b)(11)", "this order cannot have that minimum")
BAD_MAX_FLOOR: Final = _reason(
    "bad_max_floor", "11.190(b)(2)", "a max floor is above 0, on a displayed order that can rest"
)
BAD_DISPLAY_RANGE: Final = _reason(
    "bad_display_range", "11.190(b)(2)", "a range is below the max floor, in round lots if that is"
)
BAD_ISO: Final = _reason("bad_iso", "11.190(b)(12)", "an ISO is an ioc limit order")
BAD_OFFSET: Final = _reason(
    "bad_offset", "11.190(b)(13)", "an offset is within $100, on an offset or market peg"
)
BAD_RETAIL: Final = _reason(
    "bad_retail", "11.232(a)(2)", "a retail order is a midpoint or discretionary peg, ioc or fok"
)
BUY_ONLY: Final = _reason("buy_only", "11.190(b)(16)", "a corporate peg is a buy")
BAD_POST_ONLY: Final = _reason(
    "bad_post_only", "11.190(b)(20)", "Post Only is a fully displayed round lot or more that rests"
)
BAD_CANCEL_IF_SLID: Final = _reason(
    "bad_cancel_if_slid", "11.190(b)(20)(C)", "cancel_if_slid needs post_only"
)
BAD_TRADE_NOW: Final = _reason("bad_trade_now", "11.190(b)(21)", "this order cannot have Trade Now")
BAD_AFTER_SIGNAL: Final = _reason(
    "bad_after_signal", "11.190(b)(7)(E)", "after_signal needs a D-Limit"
)

# Cancels, and changes of size.
REQUESTED: Final = _reason("requested", "11.190(d)", "the member asked for it")
OPERATOR: Final = _reason("operator", "venue", "the operator canceled the member's orders")
REENTERED: Final = _reason("reentered", "11.190(d)", "the change makes it enter afresh")
UNFILLED: Final = _reason("unfilled", "11.190(c)", "an ioc, fok or market order never rests")
EXPIRED: Final = _reason("expired", "11.190(c)", "its time in force ran out")
BELOW_MINIMUM: Final = _reason(
    "below_minimum", "11.190(b)(11)", "a fill left fewer shares than its minimum"
)
SELF_TRADE: Final = _reason("self_trade", "11.190(e)", "it met an order of its own group")
WOULD_SLIDE: Final = _reason(
    "would_slide", "11.190(b)(20)(C)", "it could not be displayed at its limit"
)
NO_MIDPOINT: Final = _reason("no_midpoint", "11.190(b)(19)", "there is no midpoint to fix it at")
WOULD_REPRICE: Final = _reason(
    "would_reprice", "11.190(b)(19)", "the market moved, and a fixed midpoint peg does not"
)
LEFT_BEHIND: Final = _reason("left_behind", "11.190(b)(7)(E)", "a signal left it behind the quote")

# Changes of price.
SLID: Final = _reason("slid", "11.190(h)(1)", "a displayed order may not lock or cross a quote")
BAND: Final = _reason("band", "11.190(h)(5)", "no order rests beyond a LULD band")
COLLAR: Final = _reason("collar", "11.190(f)", "no order rests or trades beyond the collar")
SHORT_SALE: Final = _reason("short_sale", "11.190(h)(4)", "a restricted short stays above the bid")
UNSTABLE: Final = _reason("unstable", "11.190(g)", "a signal marked the quote as unstable")
RESTORED: Final = _reason("restored", "11.190(b)(7)(E)", "it goes back to the quote after a signal")

# Fills other than a new order's.
RECHECK: Final = _reason("recheck", "11.230(a)(4)(D)", "a resting order became active again")
TRADE_NOW: Final = _reason("trade_now", "11.190(b)(21)", "it took a Post Only order that locked it")
OPENING: Final = _reason("opening", "11.231", "it traded in the opening")
QUEUED: Final = _reason("queued", "11.231", "it waits for the opening")

# The operator's commands that changed nothing.
ALREADY_HALTED: Final = _reason(
    "already_halted", "venue", "the operator has halted the symbol already"
)
NOT_HALTED: Final = _reason("not_halted", "venue", "the operator has not halted the symbol")
ALREADY_SUSPENDED: Final = _reason("already_suspended", "venue", "the member is suspended already")
NOT_SUSPENDED: Final = _reason("not_suspended", "venue", "the member is not suspended")
UNKNOWN_TRADE: Final = _reason("unknown_trade", "venue", "no trade has this id")
ALREADY_BUSTED: Final = _reason("already_busted", "venue", "the trade is busted already")

# Why two orders that met did not trade. These are in no report; only a witness is told.
PARKED: Final = _reason("parked", "11.190(a)(3)", "there is no price to peg to")
LOCKED: Final = _reason("locked", "11.190(h)(3)(C)", "it cannot trade in a locked market")
CROSSED: Final = _reason("crossed", "11.190(h)(3)(D)", "it cannot trade in a crossed market")
RETAIL_ONLY: Final = _reason("retail_only", "11.190(b)(14)", "it trades only with retail orders")
MINIMUM: Final = _reason("minimum", "11.190(b)(11)", "its minimum was not met")
HELD_BACK: Final = _reason(
    "held_back", "11.190(b)(11)(G)", "a minimum never trades past a hidden order that it crosses"
)
NOT_WHOLE: Final = _reason("not_whole", "11.190(c)", "a fok fills whole or not at all")
FEE_TEST: Final = _reason(
    "fee_test", "11.190(b)(20)(B)", "taking is worth less than posting, after fees"
)
NO_TRADE_NOW: Final = _reason(
    "no_trade_now", "11.190(b)(21)", "without Trade Now, a peg does not take a Post Only order"
)
NOT_MIDPOINT: Final = _reason(
    "not_midpoint", "11.232(a)(2)", "a retail order takes only the midpoint and displayed odd lots"
)

# Why the opening made no trade. Only a witness is told.
AWAY_CROSSED: Final = _reason("away_crossed", "11.231", "the away market is crossed")
NO_REFERENCE: Final = _reason(
    "no_reference", "11.231", "the away market lacks a side, and there is no last sale"
)
ONE_SIDED: Final = _reason(
    "one_sided", "11.231", "the away market lacks a side, and engine version 1 needs both"
)
NO_OVERLAP: Final = _reason(
    "no_overlap", "11.231", "no eligible buy and sell meet at or inside the away quotes"
)

# A plain acceptance or fill has a rule but needs no cause.
EXECUTION: Final = Reason("", "11.230(a)(4)", "it traded")
