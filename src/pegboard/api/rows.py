"""Input rows that a program gives as Python's values."""

from collections.abc import Mapping
from datetime import date

from pegboard.api.moments import moment
from pegboard.formats.sources.rows import RowParser
from pegboard.formats.tables.columns import TIME
from pegboard.formats.tables.fields import FieldError, Fields, TimeField
from pegboard.formats.tables.frames import python_value
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, NewOrder, OrderType
from pegboard_core.model.times import NEW_YORK, format_time

_PRICED = (OrderType.LIMIT, OrderType.D_LIMIT)


class PythonRows:
    def __init__(self, day: date) -> None:
        self.date = day
        self._parser = RowParser(TimeField(TIME, day, NEW_YORK))

    def event(self, written: Mapping[str, object]) -> Event:
        """Of a row without its time. It raises `InputError` if the row cannot be read."""
        given = {
            name: plain
            for name, value in written.items()
            if (plain := python_value(value)) is not None
        }
        if "until" in given:
            given["until"] = format_time(moment("until", given["until"], self.date))
        try:
            event = self._parser.event(Fields(given))
        except FieldError as error:
            raise InputError(str(error).partition(". Rename it")[0]) from None
        is_nan = "price" not in given and written.get("price") is not None
        if is_nan and isinstance(event, NewOrder) and event.type in _PRICED:
            raise InputError("field price: is NaN, and a limit order needs a price")
        return event
