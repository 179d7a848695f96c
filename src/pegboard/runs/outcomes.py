# Compiled by mypyc.
"""Counts what came of a run's inputs."""

from typing import final

from mypy_extensions import mypyc_attr

from pegboard.formats.tape import is_recorded_member
from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    BustedTrade,
    Fill,
    OrderReport,
    OrderStatus,
    Refusal,
    Report,
)
from pegboard_core.model.record import Record


@final
@mypyc_attr(serializable=True)
class Outcomes:
    def __init__(self, has_makers: bool) -> None:
        # Net of busts.
        self.fills = 0
        self.shares = 0
        self.busts = 0
        # Counted only on a day with makers, whose own fills swamp the users'.
        self._has_makers = has_makers
        self.users_fills = 0
        self.users_shares = 0
        self.rejects: dict[str, int] = {}
        self.refused_rows = 0
        self.refused_commands: dict[str, int] = {}

    def count(self, record: Record) -> None:
        if isinstance(record, Report):
            body = record.body
            if isinstance(body, OrderReport) and body.status is OrderStatus.REJECTED:
                self.rejects[body.reason] = self.rejects.get(body.reason, 0) + 1
            elif isinstance(body, Refusal):
                self._count_refusal(body.reason)
        elif isinstance(record, Fill):
            self.fills += 1
            self.shares += record.qty
            if self._has_makers and not (
                is_recorded_member(record.buy_member) and is_recorded_member(record.sell_member)
            ):
                self.users_fills += 1
                self.users_shares += record.qty
        elif isinstance(record, BustedTrade):
            self.busts += 1
            self.fills -= 1
            self.shares -= record.qty

    def _count_refusal(self, reason: str) -> None:
        if reason == reasons.BAD_VALUE.code:
            self.refused_rows += 1
        else:
            self.refused_commands[reason] = self.refused_commands.get(reason, 0) + 1
