"""The page's charts over time."""

from datetime import datetime
from typing import Any, Final, NamedTuple

from plotly import graph_objects as go

from pegboard.analysis.report.facts import Chart, Facts
from pegboard.analysis.report.series import Envelope, Series
from pegboard.analysis.report.style import BLUE, DARK, GREEN, GREY, ORANGE, PINK, RED, SKY, blank
from pegboard_core.model.prices import CENT, DOLLAR, dollars
from pegboard_core.model.times import MICROSECOND, MILLISECOND, MINUTE, NEW_YORK, SECOND

_ROUNDING: Final = 30 * MINUTE


class Window(NamedTuple):
    """The hours on which the charts open, and those of the whole log."""

    start: int
    until: int
    first: int
    last: int


def window_of(facts: Facts) -> Window:
    """The half hours from the first trade that counts to the last; with none, those of any."""
    day = facts.day
    period = next((one for one in (facts.trading, facts.any_trading) if one.last), day)
    last = period.last
    if facts.account is not None and any(one.shares for one in facts.account.positions):
        last = max(last, facts.account.close)  # its P&L goes on moving
    start, until = period.first // _ROUNDING * _ROUNDING, -(-last // _ROUNDING) * _ROUNDING
    start, until = max(start, day.first), min(until, day.last)
    margin = (until - start) // 100 or SECOND
    return Window(start - margin, until + margin, day.first, day.last)


def market(chart: Chart, window: Window) -> go.Figure:
    figure = _over_time(430, window)
    lines = {"NBB": (GREY, 1.8), "NBO": (DARK, 1.8), "our bid": (GREEN, 1), "our offer": (PINK, 1)}
    _add_quotes(figure, list(chart.quotes.points), lines, window)
    if chart.recorded.points:
        _add_fills(figure, "recorded market's", chart.recorded, {"color": SKY, "symbol": "x-thin"})
    _add_fills(figure, "fills, displayed", chart.displayed, {"color": BLUE})
    _add_fills(figure, "fills, hidden", chart.hidden, {"color": ORANGE})
    return _with_prices(figure, chart, window)


def members_fills(chart: Chart, window: Window) -> go.Figure:
    figure = _over_time(380, window)
    quotes: list[tuple[int, ...]] = list(chart.quotes.points)
    if chart.quotes.interval:
        # Without these, a fill would be drawn against an NBBO from seconds before it.
        met = [(fill[0], *fill[3:]) for fill in (*chart.bought.points, *chart.sold.points)]
        quotes = sorted(met + quotes, key=lambda point: point[0])
    _add_quotes(figure, quotes, {"NBB": (GREY, 1.4), "NBO": (DARK, 1.4)}, window)
    _add_fills(figure, "buys", chart.bought, {"color": BLUE, "symbol": "triangle-up"})
    _add_fills(figure, "sells", chart.sold, {"color": RED, "symbol": "triangle-down"})
    return _with_prices(figure, chart, window)


def pnl(levels: Envelope, window: Window) -> go.Figure:
    figure = _steps("P&L", levels, DOLLAR * DOLLAR, window, 260, BLUE)
    return figure.update_yaxes(tickformat="$,.2~f", hoverformat="$,.2f")


def inventory(levels: Envelope, window: Window) -> go.Figure:
    figure = _steps("shares", levels, 1, window, 220, GREEN)
    return figure.update_yaxes(tickformat=",", hoverformat=",")


def thinning(chart: Chart) -> str:
    """What a chart of the market leaves out."""
    fills = max(series.interval for series in chart.fills())
    kept = [
        f"the {which} of each {_duration(interval)}"
        for which, interval in (("last quote", chart.quotes.interval), ("largest fill", fills))
        if interval
    ]
    return f"To keep the page small it shows about {', and '.join(kept)}." if kept else ""


def thinning_of_levels(levels: Envelope) -> str:
    kept = f"the lowest, highest and last value of each {_duration(levels.interval)}"
    return f"To keep the page small it shows {kept}." if levels.interval else ""


def _over_time(height: int, window: Window) -> go.Figure:
    """With one left margin, so that the charts line up."""
    figure = blank(height).update_layout(margin_l=76)
    hours = _clock([window.start, window.until])
    return figure.update_xaxes(type="date", hoverformat="%H:%M:%S.%L", range=hours, tickangle=0)


def _steps(
    name: str, levels: Envelope, scale: int, window: Window, height: int, colour: str
) -> go.Figure:
    points = [(window.first, 0), *levels.levels()]
    points.append((window.last, points[-1][1]))
    figure = _over_time(height, window).update_layout(margin_t=6)
    if points[-2][0] > window.until:
        # A wild mark after the hours in view would flatten them.
        shown = [(value or 0) / scale for time, value in points if time <= window.until]
        margin = (max(shown) - min(shown)) * 0.06 or 1
        figure.update_yaxes(range=[min(shown) - margin, max(shown) + margin])
    return figure.add_scatter(
        x=_clock([time for time, _ in points]),
        y=[None if value is None else value / scale for _, value in points],
        name=name,
        mode="lines",
        line={"color": colour, "width": 1.5, "shape": "hv"},
    )


def _add_quotes(
    figure: go.Figure,
    quotes: list[tuple[int, ...]],
    lines: dict[str, tuple[str, float]],
    window: Window,
) -> None:
    if quotes:
        quotes = [*quotes, (window.last, *quotes[-1][1:])]
    times = _clock([point[0] for point in quotes])
    for place, (name, (colour, width)) in enumerate(lines.items(), 1):
        prices = [point[place] / DOLLAR or None for point in quotes]
        line = {"color": colour, "width": width, "shape": "hv"}
        figure.add_scatter(x=times, y=prices, name=name, mode="lines", line=line)


def _add_fills(figure: go.Figure, name: str, series: Series, marker: dict[str, Any]) -> None:
    points = series.points
    size = (4 if len(points) > 200 else 8) + 2 * ("symbol" in marker)
    outline = {"color": marker["color"], "width": int(marker.get("symbol") == "x-thin")}
    figure.add_scatter(
        x=_clock([point[0] for point in points]),
        y=[point[1] / DOLLAR for point in points],
        customdata=[point[2] for point in points],
        text=[" x ".join(dollars(p) if p else "none" for p in point[3:]) for point in points],
        hovertemplate="%{customdata:,} at $%{y:.6~f}<br>NBBO %{text}<br>%{x}",
        name=name,
        mode="markers",
        marker=marker | {"size": size, "opacity": 0.7, "line": outline},
    )


def _with_prices(figure: go.Figure, chart: Chart, window: Window) -> go.Figure:
    decimals = [
        {"dtickrange": [None, 0.009], "value": ".4f"},
        {"dtickrange": [0.009, None], "value": ".2f"},
    ]
    prices = _price_range(chart, window)
    figure.update_yaxes(tickprefix="$", tickformatstops=decimals, range=prices)
    return figure.update_xaxes(title_text="New York time")


def _price_range(chart: Chart, window: Window) -> list[float] | None:
    """Every fill in the window, and nearly all its NBBO: a stub quote would flatten the rest."""
    quotes = chart.quotes.points
    standing = [point for point in quotes if point[0] < window.start][-1:]
    quotes = standing + [point for point in quotes if window.start <= point[0] <= window.until]
    quoted = sorted(price for point in quotes for price in point[1:3] if price)
    stray = len(quoted) // 100
    usual = quoted[stray : len(quoted) - stray]
    reach = (usual[-1] - usual[0]) // 4 if usual else 0
    prices = [price for price in quoted if usual[0] - reach <= price <= usual[-1] + reach]
    fills = (point for series in chart.fills() for point in series.points)
    prices += [point[1] for point in fills if window.start <= point[0] <= window.until]
    if not prices:
        return None
    low, high = min(prices), max(prices)
    margin = max((high - low) * 0.08, min(2 * CENT, low * 0.01))
    return [(low - margin) / DOLLAR, (high + margin) / DOLLAR]


def _clock(times: list[int]) -> list[float]:
    """Plotly knows no time zones, so it is given New York's clock as if that were UTC."""
    if not times:
        return []
    offset = datetime.fromtimestamp(times[-1] // SECOND, NEW_YORK).utcoffset()
    shift = int(offset.total_seconds()) * SECOND if offset else 0
    return [(time + shift) / MILLISECOND for time in times]


def _duration(interval: int) -> str:
    units = ((SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "µs"))
    size, unit = next((one for one in units if interval >= one[0]), units[-1])
    return f"{interval / size:.{0 if interval >= 10 * size else 1}f} {unit}"
