"""A shard's trades, kept so that any of them can be busted.

A day has millions and busts are rare, so each is about 20 packed bytes, and no object.
"""

from typing import Final, final

from librt.strings import BytesWriter

from pegboard_core.model.messages import Execution, Liquidity, TradeBreak
from pegboard_core.wire.binary import Source, write_long, write_string

# A bust reads at most this many trades.
PAGE: Final = 1024

_OPENING: Final = 1
_ISO: Final = 2
_ODD_LOT: Final = 4
_EXTENDED_HOURS: Final = 8
_EXEMPT: Final = 16


@final
class TradeLog:
    def __init__(self) -> None:
        self.count = 0
        self.busted: set[int] = set()
        self._full: list[bytes] = []
        self._page = BytesWriter()

    def add(self, symbol: str, fill: Execution, buy_order_id: int, sell_order_id: int) -> None:
        page = self._page
        write_string(page, symbol)
        write_long(page, fill.last_price)
        write_long(page, fill.last_qty)
        write_long(page, buy_order_id)
        write_long(page, sell_order_id)
        write_long(
            page,
            (_OPENING if fill.liquidity is Liquidity.OPENING else 0)
            | (_ISO if fill.iso else 0)
            | (_ODD_LOT if fill.odd_lot else 0)
            | (_EXTENDED_HOURS if fill.extended_hours else 0)
            | (_EXEMPT if fill.trade_through_exempt else 0),
        )
        self.count += 1
        if self.count % PAGE == 0:
            self._full.append(page.getvalue())
            self._page = BytesWriter()

    def find(self, place: int, trade_id: int) -> TradeBreak:
        """The trade at this place, from 0, as its bust would report it."""
        source = Source(self.pages()[place // PAGE])
        for _ in range(place % PAGE):
            _read(source, 0)
        return _read(source, trade_id)

    def pages(self) -> list[bytes]:
        """The last is not full, and may be empty."""
        return [*self._full, self._page.getvalue()]

    def restore(self, pages: list[bytes]) -> None:
        self._full = pages[:-1]
        self._page.write(pages[-1])


def _read(source: Source, trade_id: int) -> TradeBreak:
    symbol, price, qty = source.string(), source.long(), source.long()
    buy_order_id, sell_order_id, flags = source.long(), source.long(), source.long()
    return TradeBreak(
        symbol,
        trade_id,
        price,
        qty,
        buy_order_id,
        sell_order_id,
        opening=flags & _OPENING != 0,
        iso=flags & _ISO != 0,
        odd_lot=flags & _ODD_LOT != 0,
        extended_hours=flags & _EXTENDED_HOURS != 0,
        trade_through_exempt=flags & _EXEMPT != 0,
    )
