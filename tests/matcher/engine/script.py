"""Drives the engine in this process, with steps in the words of the conformance cases."""

from datetime import date, datetime
from decimal import Decimal

from conformance import check
from matcher.engine.adapter import event_of
from pegboard_core.model import messages as m
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import format_time
from pegboard_core.model.versions import ENGINE_VERSION
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.engine.book.inspection import resting
from pegboard_matcher.engine.exchange import Exchange

SYMBOL = "T"
QUOTE = "quote 10.00 10.10;"
PRICES = {"price", "bid", "ask", "lower", "upper", "offset", "mpv"}


def nanoseconds(text):
    return round(datetime.fromisoformat(text).timestamp() * 1_000_000) * 1_000


def typed(name, value):
    if name in PRICES:
        return int(Decimal(value) * 1_000_000)
    if name == "last_sale":
        return value == "true"
    if name == "display_range":
        return int(value)
    return nanoseconds(value) if name in ("time", "until") else value


class Script:
    def __init__(self, version=ENGINE_VERSION, **options):
        self.settings = DaySettings(**options).for_log(date.fromisoformat(check.DATE))
        self.settings.engine_version = version
        self.exchange = Exchange(self.settings)
        self.time = check.clock("12:00:00")
        self.seq = 0
        self.reports = []

    def apply(self, time, event):
        if not self.seq:
            self.seq = 1
            self.reports += self.exchange.apply(1, time, self.settings)
        self.seq += 1
        reports = self.exchange.apply(self.seq, time, event)
        self.reports += reports
        return reports

    def step(self, words, time):
        row = check.input_row(words, SYMBOL, time)
        row = {name: typed(name, value) for name, value in row.items()}
        return self.apply(row["time"], event_of(row))

    def send(self, event):
        """The bodies of what an event causes, a second after the last."""
        self.time += check.SECOND
        return [report.body for report in self.apply(nanoseconds(self.time.isoformat()), event)]

    def play(self, lines):
        """Steps a second apart, unless `at` says when. Gives the bodies that the last caused."""
        for words in filter(None, map(str.split, lines.replace(";", "\n").splitlines())):
            if words[0] == "at":
                self.time = check.clock(words[1]) - check.SECOND
            else:
                self.time += check.SECOND
                reports = self.step(words, self.time)
        return [report.body for report in reports]

    def tell(self, lines):
        """What the last step did to orders, a line for each report."""
        return [told(report) for report in order_reports(self.play(lines))]

    def outputs(self):
        """The rows that a conformance case is judged by."""
        stage = MarketData()
        records = [record for report in self.reports for record in stage.handle(report)]
        book = self.exchange.books.get(SYMBOL)
        return {
            "fills": [row_of(one, one) for one in records if isinstance(one, m.Fill)],
            "quotes": [row_of(one, one) for one in records if isinstance(one, m.TopOfBook)],
            "reports": [row_of(report, report.body) for report in self.reports],
            "book": [
                {"id": order.terms.id, "price": dollars(price), "qty": qty, "displayed": shown}
                for side in ((book.bids, book.asks) if book else ())
                for order, price, qty, shown in resting(book, side)
            ],
        }


def order_reports(bodies):
    return [body for body in bodies if isinstance(body, m.OrderReport)]


def dollars(price):
    return None if price is None else format_price(price)


def row_of(record, body):
    row = dict(zip(body.FIELDS, body.values(), strict=True))
    row |= {name: dollars(row[name]) for name in PRICES & set(row)}
    row |= {name: format_fee(row[name]) for name in row if name.endswith("_fee")}
    return row | {"time": format_time(record.time)}


def told(report):
    words = [report.id.removeprefix(f"{SYMBOL}-"), report.status]
    if report.execution:
        words += [report.execution.last_qty, f"@{dollars(report.execution.last_price)}"]
    if report.status == "repriced":
        words.append(f"@{dollars(report.price)}")
    return " ".join(map(str, [*words, report.reason])).strip()


def faults_of(case):
    """Each step of a case is judged in an exchange of its own, as `check.py` does it."""
    for count in range(1, len(case.steps) + 1):
        steps = case.steps[:count]
        script, times = Script(rules=case.rules, **case.settings), check.schedule(steps)
        for step, time in zip(steps, times, strict=True):
            script.step(step.words, time)
        if faults := check.judge(check.Probe(case, steps, times, SYMBOL), script.outputs()):
            return faults
    return []
