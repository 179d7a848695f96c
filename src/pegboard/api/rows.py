# Compiled by mypyc.
"""Input rows that a program gives as Python's values."""

from datetime import date
from decimal import Decimal
from typing import Final, final

from pegboard.api.moments import moment
from pegboard.formats.sources.rows import RowParser
from pegboard.formats.tables.columns import TIME, UNTIL, Column, find_column
from pegboard.formats.tables.fields import FieldError, Fields, TimeField
from pegboard.formats.tables.frames import python_value
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, NewOrder, OrderType
from pegboard_core.model.times import NEW_YORK, format_time

_PLAIN: Final = (str, int, Decimal)
_PRICED: Final = (OrderType.LIMIT, OrderType.D_LIMIT)


@final
class PythonRows:
    def __init__(self, day: date) -> None:
        self.date = day
        self._parser = RowParser(TimeField(TIME, day, NEW_YORK))
        self._row = Fields()

    def event(self, written: dict[str, object]) -> Event:
        """Of a row without its time. It raises `InputError` if the row cannot be read."""
        given: list[tuple[Column | None, object]] = []
        is_nan = False
        try:
            for name, value in written.items():
                is_plain = value is None or type(value) in _PLAIN
                plain = value if is_plain else python_value(value)
                if plain is None:
                    is_nan = is_nan or (name == "price" and value is not None)
                elif name == "until":
                    given.append((UNTIL, format_time(moment(name, plain, self.date))))
                else:
                    given.append((find_column(name), plain))
            self._row.load(given)
            event = self._parser.event(self._row)
        except FieldError as error:
            raise InputError(str(error).partition(". Rename it")[0]) from None
        if is_nan and isinstance(event, NewOrder) and event.type in _PRICED:
            raise InputError("field price: is NaN, and a limit order needs a price")
        return event
