"""Databento's records, and the files that its own library makes of them."""

import io
from datetime import date
from types import SimpleNamespace

import databento_dbn as dbn

from pegboard_core.model.times import HOUR, SECOND, at_time_of_day

DAY = date(2025, 7, 17)
TEN = at_time_of_day(DAY, 10 * HOUR)
NASDAQ, NYSE, IEX = 2, 9, 38


def billionths(dollars):
    return dbn.UNDEF_PRICE if dollars is None else round(dollars * 10**9)


def common(second, publisher=NASDAQ, instrument=7, **others):
    """`second` counts from 10:00. The venue's own time is earlier, so a mix-up shows."""
    time = TEN + round(second * SECOND)
    ids = {"publisher_id": publisher, "instrument_id": instrument}
    return {"ts_recv": time, "ts_event": time - 165_000, **ids, **others}


def _change(action, side, price, size):
    enums = {"action": dbn.Action(action), "side": dbn.Side(side)}
    return {**enums, "price": billionths(price), "size": size}


def mbo(second, action, side="N", price=None, size=0, id=0, **others):
    return dbn.MBOMsg(order_id=id, **_change(action, side, price, size), **common(second, **others))


def trade(second, price, size, **others):
    return dbn.TradeMsg(depth=0, **_change("T", "N", price, size), **common(second, **others))


def top(bid, ask, size=100, pair=dbn.BidAskPair):
    return pair(billionths(bid), billionths(ask), size if bid else 0, size if ask else 0)


def mbp_1(second, bid, ask, traded_at=None, **others):
    change = _change("T" if traded_at else "A", "N", traded_at or bid, 100)
    return dbn.MBP1Msg(depth=0, levels=top(bid, ask), **change, **common(second, **others))


def status(second, action, reason="NONE", restricted="~"):
    return dbn.StatusMsg(
        action=getattr(dbn.StatusAction, action),
        reason=getattr(dbn.StatusReason, reason),
        is_short_sell_restricted=dbn.TriState(restricted),
        **common(second),
    )


def mapping(symbol, instrument, start=date(2025, 1, 1), end=date(2026, 1, 1)):
    interval = SimpleNamespace(start_date=start, end_date=end, symbol=str(instrument))
    return SimpleNamespace(raw_symbol=symbol, intervals=[interval])


def as_dbn(records, mappings=None, schema=None, **others):
    mappings = [mapping("XYZ", 7)] if mappings is None else mappings
    stypes = {"stype_in": dbn.SType.RAW_SYMBOL, "stype_out": dbn.SType.INSTRUMENT_ID}
    metadata = dbn.Metadata(
        "XNAS.ITCH", TEN, schema=schema, mappings=mappings, **{**stypes, **others}
    )
    return bytes(metadata) + b"".join(map(bytes, records))


def as_text(records, schema, mappings=None, encoding=dbn.Encoding.CSV, **options):
    out = io.BytesIO()
    transcoder = dbn.Transcoder(out, encoding, dbn.Compression.NONE, **options)
    transcoder.write(as_dbn(records, mappings, dbn.Schema(schema)))
    transcoder.flush()
    return out.getvalue().decode()
