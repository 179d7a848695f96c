"""Small days, made in this process."""

from datetime import date

from engine.adapter import event_of, settings_of
from model.flows import collide
from pegboard.day import open_day
from pegboard.formats.fields import Fields
from pegboard.formats.rows import RowReader
from pegboard.messages import End, Report, Sequenced
from pegboard.settings import load_settings
from pegboard.stage import Arrival
from pegboard_cli.pipeline import match_day
from pegboard_matcher.stage import Matcher

DATE = date(2024, 3, 5)


def order(id, side, qty, price=None, **fields):
    """Each order has its own member, unless it is given one."""
    row = {"event": "order", "id": id, "member": f"M{id}", "side": side, "qty": qty}
    return row | {"price": price} | fields


def quote(bid, ask):
    return {"event": "quote", "venue": "XNYS", "bid": bid, "ask": ask}


def event(name, **fields):
    return {"event": name, **fields}


def as_text(rows):
    """Input rows in XYZ, a second apart from 10:00:00 unless they have a time."""
    for second, row in enumerate(rows):
        row = {"time": f"10:{second // 60:02}:{second % 60:02}", "symbol": "XYZ"} | row
        yield {name: str(value) for name, value in row.items() if value is not None}


def make_day(folder, rows, **settings):
    reader, arrivals = RowReader(DATE), []
    for line, row in enumerate(map(Fields, as_text(rows)), 1):
        time = reader.time(row)
        arrivals.append(Arrival(reader.event(row), time, time, "rows", line))
    day = open_day(str(folder))
    match_day(arrivals, day, load_settings(**{"speed_bump": "0", **settings}), DATE, False)
    return day


def colliding(seed, events=300):
    """The log and the reports of a flow that is built to collide."""
    keywords, rows = collide(seed, events)
    inputs = [(keywords["start"], settings_of(**keywords))]
    inputs += [(row["time"], event_of(row)) for row in rows]
    inputs.append((inputs[-1][0], End("end_of_input")))
    log = [
        Sequenced(index + 1, time, 0, index, time, time, "flow", index, event)
        for index, (time, event) in enumerate(inputs)
    ]
    matcher = Matcher()
    reports = [r for record in log for r in matcher.handle(record) if isinstance(r, Report)]
    return log, reports
