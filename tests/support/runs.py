"""`pegboard run` in this process, as tables of cases are too many for a process each."""

import io
from collections import defaultdict
from contextlib import redirect_stderr
from dataclasses import dataclass
from tempfile import TemporaryDirectory

import pytest

from pegboard.cli.main import app
from pegboard_core.model.errors import InputError
from pegboard_core.model.stage import Sink
from pegboard_core.store import open_day


class Topics(Sink):
    """A day in memory."""

    def __init__(self):
        self.records = defaultdict(list)

    def write(self, records):
        for record in records:
            self.records[record.topic()].append(record)


@dataclass
class Run:
    log: list
    fills: list
    said: str

    @property
    def inputs(self):
        """Each row's time and event, without the settings and the end."""
        return [(record.arrival_time, record.event) for record in self.log if record.source]

    @property
    def events(self):
        return [event for _, event in self.inputs]


def run(*args):
    with TemporaryDirectory() as folder, redirect_stderr(io.StringIO()) as said:
        app(["run", *map(str, args), "--out", folder], standalone_mode=False)
        day = open_day(folder)
        return Run(list(day.read("sequenced")), list(day.read("fills")), said.getvalue())


def refusal(*args):
    with pytest.raises(InputError) as caught:
        run(*args)
    return str(caught.value)


def saved(folder, text, name="rows.csv"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
