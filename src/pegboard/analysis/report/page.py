"""Puts the figures on a page, with Plotly's script inside it."""

import html
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from typing import Final

from plotly import graph_objects as go
from plotly.offline import get_plotlyjs

from pegboard.analysis.positions import Position
from pegboard.analysis.report import charts, headline, timelines
from pegboard.analysis.report.account import Account
from pegboard.analysis.report.facts import Facts
from pegboard.analysis.report.timelines import Window
from pegboard.formats.outputs import printable
from pegboard_core.model.messages import Settings
from pegboard_core.model.prices import DOLLAR, dollars
from pegboard_core.model.times import time_of_day

_LISTED_POSITIONS: Final = 15


def page(facts: Facts, settings: Settings, ended: bool) -> str:
    window, account = timelines.window_of(facts), facts.account
    if account is None:
        over_time = _market(facts, window)
        money = f"<h2>Fees by member</h2>{_figure(charts.fees(facts))}"
    else:
        over_time = _account(facts, account, window)
        money = f"<h2>Positions at the end</h2>{_positions(account.positions)}"
    template = (files("pegboard.analysis.report") / "page.html").read_text("utf-8")
    return Template(template).substitute(
        title=_text(headline.title(facts, settings)),
        notes="".join(f"<p>{_text(note)}</p>" for note in headline.notes(facts, settings, ended)),
        totals="".join(
            f"<div><dt>{_text(name)}</dt><dd>{value}</dd></div>"
            for name, value in headline.totals(facts).items()
        ),
        timelines=over_time,
        volume=_figure(charts.volume(facts.by_type)),
        spreads=_figure(charts.spreads(facts.by_type)),
        markouts=_figure(charts.markouts(facts.by_type)),
        money=money,
        rejects=_figure(charts.rejects(facts)),
        plotly=get_plotlyjs(),
    )


def _market(facts: Facts, window: Window) -> str:
    drawn = [(timelines.market(c, window), timelines.thinning(c)) for c in facts.charts.values()]
    return _section(
        f"The NBBO, our quote and the fills {_choice(facts)}",
        "A fill is displayed or hidden as its resting order was. Drag to zoom; Autoscale shows the"
        f" whole day. {_others(facts, facts.symbols)}",
        _by_symbol("market", drawn),
    )


def _account(facts: Facts, account: Account, window: Window) -> str:
    marks = "After fees, with positions marked at a midpoint that the member cannot move."
    changes = account.pnl.levels()
    if changes and changes[-1][0] > window.until:
        last = time_of_day(changes[-1][0])[:8]
        marks += f" The marks go on moving until {last}, past the hours shown."
    if account.at_close != account.latest:
        marks += " After regular hours quotes can be very wide, so a mark can be far off."
    fills = [
        (timelines.members_fills(chart, window), timelines.thinning(chart))
        for chart in facts.charts.values()
    ]
    inventories = [
        (timelines.inventory(levels, window), timelines.thinning_of_levels(levels))
        for levels in account.inventory.values()
    ]
    pnl = _figure(timelines.pnl(account.pnl, window))
    sections = (
        _section(
            "P&amp;L, of all symbols" if len(account.positions) > 1 else "P&amp;L",
            f"{marks} Drag to zoom; Autoscale shows the whole day.",
            f"{pnl}<p>{timelines.thinning_of_levels(account.pnl)}</p>",
        ),
        _section(
            f"Fills against the NBBO {_choice(facts)}",
            f"The NBBO includes the member's own quote. {_others(facts, facts.ordered_in)}",
            _by_symbol("market", fills),
        ),
        _section(
            "Inventory",
            "Shares held in that symbol. A short position is negative.",
            _by_symbol("inventory", inventories),
        ),
    )
    return "".join(sections)


def _positions(positions: list[Position]) -> str:
    if not positions:
        return "<p>It had no fill.</p>"
    largest = sorted(positions, key=lambda one: -abs(one.pnl() or 0))[:_LISTED_POSITIONS]
    rows = [_row("th", ("symbol", "P&L", "position", "mark", "cash", "fees"))]
    for one in largest:
        mark = dollars(one.mark) if one.mark else "none"
        pnl, cash, fees = map(headline.money, (one.pnl(), one.cash * DOLLAR, one.fees))
        rows.append(_row("td", (one.symbol, pnl, f"{one.shares:,}", mark, cash, fees)))
    rest = len(positions) - len(largest)
    more = f"<p><code>pegboard export DAY positions</code> has {rest:,} more.</p>" if rest else ""
    return f"<div class=scrolls><table>{''.join(rows)}</table></div>{more}"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _section(heading: str, note: str, body: str) -> str:
    return f"<section class=wide><h2>{heading}</h2><p>{note}</p>{body}</section>"


def _choice(facts: Facts) -> str:
    options = "".join(f"<option>{_text(symbol)}</option>" for symbol in facts.charts)
    return f'<select aria-label="Symbol">{options}</select>'


def _others(facts: Facts, symbols: set[str]) -> str:
    if facts.scope.symbol is None and symbols - facts.charts.keys():
        return "These are the busiest symbols; <code>--symbol</code> draws any other."
    return ""


def _by_symbol(kind: str, drawn: list[tuple[go.Figure, str]]) -> str:
    return "".join(
        f"<div class={kind} data-symbol={place}>{_figure(figure)}<p>{note}</p></div>"
        for place, (figure, note) in enumerate(drawn)
    )


def _figure(figure: go.Figure) -> str:
    return f"<div class=figure data-figure='{_attribute(figure.to_json())}'></div>"


def _attribute(text: str) -> str:
    """For single quotes: JSON is full of double ones, and would double in size."""
    return html.escape(text, quote=False).replace("'", "&#x27;")


def _text(text: str) -> str:
    return html.escape(printable(text))
