# Compiled by mypyc.
"""TAQ's master file, for the securities whose round lot or tick is not the usual one."""

from typing import Final, final

from pegboard.formats.faults import FileError
from pegboard.formats.sources.taq.reader import Listing, TaqReader
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.dates import parse_date
from pegboard.formats.tables.fields import Fields
from pegboard.formats.tape import TAPE_OPENS, USUAL_LOT
from pegboard_core.model.messages import Event, Security
from pegboard_core.model.times import at_time_of_day

# The Tick Size Pilot's test groups. Its control group is C.
_TICK_GROUPS: Final = {"1": 1, "2": 2, "3": 3}


@final
class MasterReader(TaqReader):
    def time(self, row: Fields) -> int:
        text = row.text(c.DATE)
        try:
            day = parse_date(text, self.day) if text else self.day
        except ValueError as error:
            raise row.bad(c.DATE, error) from None
        if day is None:
            raise FileError("has no date: give one with --date")
        return at_time_of_day(day, TAPE_OPENS)

    def add_events(self, events: list[Event], listing: Listing, time: int) -> None:
        lot = self.count(c.ROUND_LOT) or USUAL_LOT
        group = _TICK_GROUPS.get(self.code(c.TICK_GROUP))
        if lot == USUAL_LOT and group is None:
            self.skipped["securities with the usual lot and tick"] += 1
        else:
            events.append(Security(listing.symbol, lot, group))
