"""An address, and the days that it names: one, or with `{date}` in it, one for each date."""

import glob
import re
from contextlib import suppress
from datetime import date
from pathlib import Path

from pegboard_core.model.errors import InputError
from pegboard_core.store.base import Day
from pegboard_core.store.folder import FolderDay

DATE = "{date}"


class Calendar:
    def __init__(self, address: str) -> None:
        self._is_kafka = address.startswith("kafka://")
        if "://" in address and not self._is_kafka:
            raise InputError(f"{address}: a day's address is a folder or kafka://HOST:PORT/NAME")
        self.address = address
        self.rolls = DATE in address

    def on(self, day: date | None) -> Day:
        address = self.address.replace(DATE, str(day))
        if self._is_kafka:
            from pegboard_core.store.kafka.day import KafkaDay

            return KafkaDay(address)
        return FolderDay(Path(address))

    def dates(self) -> list[date]:
        """Those that have a day, in order."""
        if self._is_kafka:
            from pegboard_core.store.kafka.layout import Layout

            cluster = Layout(self.address.replace(DATE, str(date.min))).cluster
            name = self.address.rstrip("/").rpartition("/")[2]
            # Public topics, which every reader can see; two, since a client may make one by chance.
            known = cluster.topics()
            meta, status = (_dates_in(known, f"{name}.{topic}") for topic in ("meta", "status"))
            return sorted({*meta} & {*status})
        pattern = str(Path(self.address) / "orders.avro").removesuffix("orders.avro")
        names = glob.glob(glob.escape(pattern).replace(DATE, "*") + "*.avro")  # noqa: PTH207
        return _dates_in(names, pattern)

    def latest(self) -> Day:
        if not self.rolls:
            return self.on(None)
        dates = self.dates()
        if not dates:
            raise InputError(f"{self.address}: no date has a day yet; write one in place of {DATE}")
        return self.on(dates[-1])


def _dates_in(names: list[str], prefix: str) -> list[date]:
    pattern = re.compile(r"(\d{4}-\d\d-\d\d)".join(map(re.escape, prefix.split(DATE))))
    dates = set()
    for name in names:
        if found := pattern.match(name):
            with suppress(ValueError):
                dates.add(date.fromisoformat(found[1]))
    return sorted(dates)
