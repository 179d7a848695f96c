"""The page's figures, in Plotly."""

import html
from datetime import datetime
from typing import Any, Final

from plotly import graph_objects as go

from pegboard.analysis.horizons import HORIZONS
from pegboard.analysis.measures import ALL_TYPES, ByType, Measures
from pegboard.analysis.outcomes import Sum
from pegboard.analysis.report.facts import Chart, Facts, Series
from pegboard.formats.outputs import printable
from pegboard_core.model.prices import CENT, DOLLAR
from pegboard_core.model.times import MILLISECOND, NEW_YORK, SECOND

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_BLUE, _SKY, _ORANGE, _RED, _GREEN = "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73"
_PINK, _GREY = "#cc79a7", "#9aa3ad"
_BARS: Final = 15
_LONGEST_LABEL: Final = 24


def market(chart: Chart, end: int) -> go.Figure:
    figure = _figure(430)
    quotes = chart.quotes.points
    if quotes:
        quotes = [*quotes, (end, *quotes[-1][1:])]
    offset = _utc_offset(end)
    times = [(point[0] + offset) / MILLISECOND for point in quotes]
    lines = (
        *(("NBB", _GREY, 1.8), ("NBO", "#4d5660", 1.8)),
        *(("our bid", _GREEN, 1), ("our offer", _PINK, 1)),
    )
    for place, (name, colour, width) in enumerate(lines, 1):
        prices = [point[place] / DOLLAR or None for point in quotes]
        line = {"color": colour, "width": width, "shape": "hv"}
        figure.add_scatter(x=times, y=prices, name=name, mode="lines", line=line)
    for name, series, colour in (
        ("fills, displayed", chart.displayed, _BLUE),
        ("fills, hidden", chart.hidden, _ORANGE),
    ):
        figure.add_scatter(
            x=[(point[0] + offset) / MILLISECOND for point in series.points],
            y=[point[1] / DOLLAR for point in series.points],
            customdata=[point[2] for point in series.points],
            hovertemplate="%{customdata:,} at $%{y:.6~f}<br>%{x}",
            name=name,
            mode="markers",
            marker={"color": colour, "size": 4 if len(series.points) > 200 else 8, "opacity": 0.7},
        )
    figure.update_xaxes(type="date", hoverformat="%H:%M:%S.%L", title_text="New York time")
    decimals = [
        {"dtickrange": [None, 0.009], "value": ".4f"},
        {"dtickrange": [0.009, None], "value": ".2f"},
    ]
    figure.update_yaxes(tickprefix="$", tickformatstops=decimals, range=_price_range(chart))
    return figure


def thinning(chart: Chart) -> str:
    """What the chart of the market leaves out."""
    fills = max(chart.displayed, chart.hidden, key=lambda series: series.interval)
    kept = [
        f"the {which} of each {_interval(series)}"
        for which, series in (("last quote", chart.quotes), ("largest fill", fills))
        if series.interval
    ]
    return f"To keep the page small it shows about {', and '.join(kept)}." if kept else ""


def volume(by_type: ByType) -> go.Figure:
    types = _traded(by_type)
    trading = [measures.trading for measures in types.values()]
    bars = {
        "displayed": ([one.displayed for one in trading], _BLUE),
        "hidden": ([one.shares - one.displayed - one.taken for one in trading], _ORANGE),
        "taking": ([one.taken for one in trading], _GREY),
    }
    return _bars(list(types), bars, "shares", "relative")


def spreads(by_type: ByType) -> go.Figure:
    types = {ALL_TYPES: by_type.total, **_traded(by_type)}
    takers = {name: m.trading for name, m in types.items() if m.trading.improvement.shares}
    bars = {
        "effective spread": ([cents(one.effective_spread) for one in takers.values()], _BLUE),
        "price improvement": ([cents(one.improvement) for one in takers.values()], _GREEN),
    }
    return _bars(list(takers), bars, "cents a share", "group")


def markouts(by_type: ByType) -> go.Figure:
    types = _traded(by_type)
    bars = {
        name: ([cents(measures.trading.markouts[place]) for measures in types.values()], colour)
        for place, (name, colour) in enumerate(zip(HORIZONS, (_GREY, _SKY, _BLUE), strict=True))
    }
    return _bars(list(types), bars, "cents a share", "group")


def fees(facts: Facts) -> go.Figure:
    parts = {"fees paid": (facts.fees, _BLUE), "rebates": (facts.rebates, _GREEN)}
    return _largest(parts, DOLLAR * DOLLAR, "dollars")


def rejects(facts: Facts) -> go.Figure:
    parts = {"orders": (facts.rejected, _RED), "cancels and replaces": (facts.refused, _GREY)}
    return _largest(parts, 1, "requests")


def cents(measured: Sum) -> float | None:
    return round(measured.amount / measured.shares / CENT, 4) if measured.shares else None


def _traded(by_type: ByType) -> dict[str, Measures]:
    types = sorted(by_type.types.items(), key=lambda pair: -pair[1].trading.shares)
    return {str(kind): measures for kind, measures in types if measures.trading.shares}


def _largest(parts: dict[str, tuple[dict[str, int], str]], scale: int, unit: str) -> go.Figure:
    """A bar for each of the largest names, and one for all the rest."""
    totals = [amounts for amounts, _ in parts.values()]
    names = sorted({name for amounts in totals for name in amounts})
    names.sort(key=lambda name: -sum(abs(amounts.get(name, 0)) for amounts in totals))
    groups = [(name or "(no member)", [name]) for name in names[:_BARS]]
    if len(names) > _BARS:
        groups.append((f"({len(names) - _BARS:,} more)", names[_BARS:]))
    bars = {
        part: ([sum(amounts.get(n, 0) for n in group) / scale for _, group in groups], colour)
        for part, (amounts, colour) in parts.items()
    }
    return _bars([label for label, _ in groups], bars, unit, "relative")


def _bars(labels: list[str], bars: dict[str, Any], unit: str, mode: str) -> go.Figure:
    figure = _figure(360)
    if not labels:
        figure.add_annotation(text="None in this day", showarrow=False, xref="paper", yref="paper")
        return figure.update_xaxes(visible=False).update_yaxes(visible=False)
    # Bars stand at numbers, so that no label is merged with another or taken for a date.
    places = list(range(len(labels)))
    for name, (values, colour) in bars.items():
        figure.add_bar(
            x=values,
            y=places,
            customdata=[_label(label, 256) for label in labels],
            hovertemplate="%{customdata}: %{x:,.4~f}",
            name=name,
            orientation="h",
            marker_color=colour,
        )
    ticks = [_label(label, _LONGEST_LABEL) for label in labels]
    figure.update_yaxes(tickvals=places, ticktext=ticks, autorange="reversed", showgrid=False)
    figure.update_yaxes(zeroline=False)
    return figure.update_xaxes(title_text=unit).update_layout(barmode=mode)


def _label(text: str, longest: int) -> str:
    """Plotly reads some HTML in a label, and users' text must stay text."""
    text = printable(text)
    return html.escape(text if len(text) <= longest else f"{text[: longest - 1]}…", quote=False)


def _figure(height: int) -> go.Figure:
    axis = {"gridcolor": "#e8ebef", "zerolinecolor": "#8a939d", "automargin": True}
    layout = {
        "template": "none",
        "height": height,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1d2630"},
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "xaxis": axis,
        "yaxis": axis | {"ticks": "outside", "tickcolor": "white"},
    }
    return go.Figure(layout=layout)


def _price_range(chart: Chart) -> list[float] | None:
    """Every fill, and nearly all of the NBBO: a stub quote would flatten the rest."""
    quoted = sorted(price for point in chart.quotes.points for price in point[1:3] if price)
    stray = len(quoted) // 100
    prices = quoted[stray : len(quoted) - stray]
    prices += [point[1] for point in (*chart.displayed.points, *chart.hidden.points)]
    if not prices:
        return None
    low, high = min(prices), max(prices)
    margin = max((high - low) * 0.08, min(2 * CENT, low * 0.01))
    return [(low - margin) / DOLLAR, (high + margin) / DOLLAR]


def _utc_offset(time: int) -> int:
    """Plotly knows no time zones, so it is given New York's clock as if that were UTC."""
    offset = datetime.fromtimestamp(time // SECOND, NEW_YORK).utcoffset()
    return int(offset.total_seconds()) * SECOND if offset else 0


def _interval(series: Series) -> str:
    seconds = series.interval / SECOND
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
