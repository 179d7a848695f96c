# Compiled by mypyc.
"""The rules that the checker knows, and its findings."""

from typing import Final, final

from mypy_extensions import mypyc_attr

# Each check's name, and the rule behind it.
RULES: Final = {
    "trade_through": "11.230(a)(2)",
    "limit": "11.190(a)(1)",
    "size": "11.230(a)(4)",
    "lifetime": "11.190(c)",
    "displayed_priority": "11.220(a)(1)",
    "minimum": "11.190(b)(11)",
    "short_sale": "11.190(h)(4)",
    "band": "11.190(h)(5)",
    "halt": "11.280",
    "post_only": "11.190(b)(20)(B)",
    "fee": "15.110",
    "locking_quote": "11.190(h)(1)",
    "quote": "11.240(c)",
    "opening": "11.231",
    "discretion": "11.190(b)(8)",
    "stray_symbol": "venue",
    "sliding": "11.190(h)(2)",
    "peg_price": "11.190(a)(3)",
    "fixed_midpoint": "11.190(b)(19)",
    "trade_now": "11.190(b)(21)",
    "recheck": "11.230(a)(4)(D)",
    "retail": "11.232",
    "hidden_priority": "11.220(a)(1)",
    "signal": "11.190(g)",
    "nbbo": "11.410(b)",
    "collar": "11.190(f)",
    "tick": "11.210",
    "suspension": "venue",
    "risk_limit": "venue",
    "bust": "venue",
    "close": "11.110",
}
# What the checker judges only where the records allow, and so keeps count of.
SUBJECTS: Final = ("hidden_prices", "hidden_priority", "fixed_midpoint_cancels", "trade_now")
_KEPT: Final = 100

# A check's name, and what it found.
Breach = tuple[str, str]


@final
@mypyc_attr(serializable=True)
class Finding:
    def __init__(self, breach: Breach, symbol: str, shard: int, seq: int, time: int) -> None:
        self.check, self.message = breach
        self.rule = RULES[self.check]
        self.symbol = symbol
        self.shard = shard
        self.seq = seq
        self.time = time


@final
@mypyc_attr(serializable=True)
class Coverage:
    """How many cases of one subject were judged, and how many were not, by cause."""

    def __init__(self) -> None:
        self.judged = 0
        self.doubts: dict[str, int] = {}

    def count(self, doubt: str) -> None:
        if doubt:
            self.doubts[doubt] = self.doubts.get(doubt, 0) + 1
        else:
            self.judged += 1


@final
@mypyc_attr(serializable=True)
class Findings:
    """Counts them all, and keeps the first of each check."""

    def __init__(self) -> None:
        self.counts = dict.fromkeys(RULES, 0)
        self.kept: list[Finding] = []
        self.coverage = {subject: Coverage() for subject in SUBJECTS}

    def add(self, finding: Finding) -> None:
        self.counts[finding.check] += 1
        if self.counts[finding.check] <= _KEPT:
            self.kept.append(finding)
