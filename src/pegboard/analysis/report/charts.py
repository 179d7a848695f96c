"""The page's bar charts."""

import html
from typing import Any, Final

from plotly import graph_objects as go

from pegboard.analysis.horizons import HORIZONS
from pegboard.analysis.measures import ALL_TYPES, ByType, Measures
from pegboard.analysis.outcomes import Sum
from pegboard.analysis.report.facts import Facts
from pegboard.analysis.report.style import BLUE, GREEN, GREY, ORANGE, RED, SKY, blank, empty
from pegboard.formats.outputs import printable
from pegboard_core.model.prices import CENT, DOLLAR

_BARS: Final = 15
_LONGEST_LABEL: Final = 24


def volume(by_type: ByType) -> go.Figure:
    types = _traded(by_type)
    trading = [measures.trading for measures in types.values()]
    bars = {
        "displayed": ([one.displayed for one in trading], BLUE),
        "hidden": ([one.shares - one.displayed - one.taken for one in trading], ORANGE),
        "taking": ([one.taken for one in trading], GREY),
    }
    return _bars(list(types), bars, "shares", "relative")


def spreads(by_type: ByType) -> go.Figure:
    types = {ALL_TYPES: by_type.total, **_traded(by_type)}
    takers = {name: m.trading for name, m in types.items() if m.trading.improvement.shares}
    bars = {
        "effective spread": ([cents(one.effective_spread) for one in takers.values()], BLUE),
        "price improvement": ([cents(one.improvement) for one in takers.values()], GREEN),
    }
    return _bars(list(takers), bars, "cents a share", "group")


def markouts(by_type: ByType) -> go.Figure:
    types = _traded(by_type)
    bars = {
        name: ([cents(measures.trading.markouts[place]) for measures in types.values()], colour)
        for place, (name, colour) in enumerate(zip(HORIZONS, (GREY, SKY, BLUE), strict=True))
    }
    return _bars(list(types), bars, "cents a share", "group")


def fees(facts: Facts) -> go.Figure:
    parts = {"fees paid": (facts.fees, BLUE), "rebates": (facts.rebates, GREEN)}
    return _largest(parts, DOLLAR * DOLLAR, "dollars")


def rejects(facts: Facts) -> go.Figure:
    parts = {"orders": (facts.rejected, RED), "cancels and replaces": (facts.refused, GREY)}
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
    if not labels:
        return empty()
    figure = blank(min(360, 130 + 45 * len(labels)))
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
