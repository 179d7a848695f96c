"""Small days, made in this process, and ways to damage them."""

import contextlib
import io
import json
import shutil
import sys
from datetime import date
from types import SimpleNamespace
from unittest import mock

import fastavro

from matcher.engine.adapter import event_of, settings_of
from pegboard.cli.main import main
from pegboard.formats.sources.rows import RowParser
from pegboard.formats.tables.columns import TIME
from pegboard.formats.tables.fields import Fields, TimeField
from pegboard.runs.days import match_day
from pegboard_core.model.messages import End, Report, Sequenced
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import NEW_YORK
from pegboard_core.store import open_day
from pegboard_matcher.stage import Matcher
from second_model.flows import collide

DATE = date(2024, 3, 5)


def order(id, side, qty, price=None, **fields):
    return {"event": "order", "id": id, "side": side, "qty": qty, "price": price} | fields


def quote(bid, ask, **fields):
    return {"event": "quote", "venue": "XNYS", "bid": bid, "ask": ask} | fields


def event(name, **fields):
    return {"event": name, **fields}


def timed(rows):
    """Input rows in XYZ, a second apart from 10:00:00 unless they have a time."""
    for second, row in enumerate(rows):
        row = {"time": f"10:{second // 60:02}:{second % 60:02}", "symbol": "XYZ"} | row
        yield {name: value for name, value in row.items() if value is not None}


def make_day(folder, rows, **settings):
    """With no speed bump, unless the settings give one."""
    times, arrivals = TimeField(TIME, DATE, NEW_YORK), []
    for line, row in enumerate(map(Fields, timed(rows)), 1):
        time = times.required(row)
        arrivals.append(Arrival(RowParser(times).event(row), time, time, "rows", line))
    chosen = load_settings(**{"speed_bump": "0", **settings})
    match_day(arrivals, open_day(str(folder)), chosen, DATE, False)
    return folder


def colliding(seed, events=300, rules=None):
    """The log and the reports of a flow that is built to collide."""
    return matched(*collide(seed, events, rules))


def matched(keywords, rows):
    """The log and the reports of a flow of the second model."""
    inputs = [(keywords["start"], settings_of(**keywords))]
    inputs += [(row["time"], event_of(row)) for row in rows]
    if not isinstance(inputs[-1][1], End):
        inputs.append((inputs[-1][0], End("end_of_input")))
    log = [
        Sequenced(index + 1, time, 0, index, time, time, "flow", index, event)
        for index, (time, event) in enumerate(inputs)
    ]
    matcher = Matcher()
    reports = [r for record in log for r in matcher.handle(record) if isinstance(r, Report)]
    return log, reports


def call(*args, status=0):
    """The command, in this process: hundreds of cases would spend minutes starting Python."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["pegboard", *map(str, args)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as exit:
            code = exit.code or 0
    assert code == status, f"exit {code}: {err.getvalue()}{out.getvalue()[-2000:]}"
    return SimpleNamespace(stdout=out.getvalue(), stderr=err.getvalue())


def rows_of(*args):
    return [json.loads(line) for line in call(*args, "--format", "jsonl").stdout.splitlines()]


def audited(day, *args, status=0):
    return json.loads(call("audit", day, "--format", "json", *args, status=status).stdout)


def copy_of(day, folder):
    return shutil.copytree(day, folder / "copy")


def rewrite(day, topic, change=lambda records: None, **options):
    """Write a topic again with fastavro, after `change` has had its records."""
    path = day / f"{topic}.avro"
    with path.open("rb") as file:
        reader = fastavro.reader(file, return_record_name=True)
        schema, records = reader.writer_schema, list(reader)
    change(records)
    with path.open("wb") as file:
        fastavro.writer(file, schema, records, **options)
