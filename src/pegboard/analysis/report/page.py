"""Puts the figures on a page, with Plotly's script inside it."""

import html
from importlib.resources import files
from string import Template

from plotly import graph_objects as go
from plotly.offline import get_plotlyjs

from pegboard.analysis.report import charts
from pegboard.analysis.report.facts import Facts
from pegboard.formats.contents import counted
from pegboard.formats.outputs import printable
from pegboard_core.model.messages import Settings
from pegboard_core.model.prices import DOLLAR


def page(facts: Facts, settings: Settings, ended: bool, only: str | None) -> str:
    symbols = len(facts.symbols)
    scope = counted(symbols, "symbol") if only is None else f"{only} only"
    notes = [scope, f"rules of {settings.rules}"]
    if facts.busts:
        notes.append(f"net of {counted(facts.busts, 'busted trade')}")
    if not ended:
        notes.append("THE DAY HAS NOT ENDED: this is only as far as it has got")
    template = (files("pegboard.analysis.report") / "page.html").read_text("utf-8")
    return Template(template).substitute(
        date=_text(settings.date),
        notes=_text(" · ".join(notes)),
        totals="".join(
            f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in _totals(facts).items()
        ),
        choices="".join(f"<option>{_text(symbol)}</option>" for symbol in facts.charts),
        markets="".join(
            f"<div class=market>{_figure(charts.market(chart, facts.end))}"
            f"<p>{charts.thinning(chart)}</p></div>"
            for chart in facts.charts.values()
        ),
        others=(
            "These are the busiest symbols; <code>--symbol</code> draws any other."
            if only is None and symbols > len(facts.charts)
            else ""
        ),
        volume=_figure(charts.volume(facts.by_type)),
        spreads=_figure(charts.spreads(facts.by_type)),
        markouts=_figure(charts.markouts(facts.by_type)),
        fees=_figure(charts.fees(facts)),
        rejects=_figure(charts.rejects(facts)),
        plotly=get_plotlyjs(),
    )


def _totals(facts: Facts) -> dict[str, str]:
    total = facts.by_type.total
    trading = total.trading
    spread, improvement = charts.cents(trading.effective_spread), charts.cents(trading.improvement)
    fees = trading.fees / DOLLAR / DOLLAR
    # Each trade is in the outcomes of two orders.
    return {
        "orders": f"{total.orders:,}",
        "rejected": f"{total.rejected:,}",
        "fills": f"{facts.trades:,}",
        "shares": f"{trading.shares // 2:,}",
        "value": f"${trading.value / 2 / DOLLAR:,.0f}",
        "effective spread": "none" if spread is None else f"{spread:.2f}¢",
        "price improvement": "none" if improvement is None else f"{improvement:.2f}¢",
        "fees less rebates": f"{'-' * (fees < 0)}${abs(fees):,.2f}",
    }


def _figure(figure: go.Figure) -> str:
    return f"<div class=figure data-figure='{_attribute(figure.to_json())}'></div>"


def _attribute(text: str) -> str:
    """For single quotes: JSON is full of double ones, and would double in size."""
    return html.escape(text, quote=False).replace("'", "&#x27;")


def _text(text: str) -> str:
    return html.escape(printable(text))
