"""Summaries as rows of exact figures, and as a table for people."""

import io
from collections.abc import Sequence
from decimal import Decimal
from textwrap import fill
from typing import Final

from pegboard.analysis.measures import mean_price, rate
from pegboard.analysis.summary import Summary, total_of
from pegboard.formats.flatten import Row
from pegboard.formats.outputs import Format, printable, write_rows
from pegboard_core.model.prices import format_fee, format_price

_WIDTH: Final = 100
_LEGEND: Final = (
    "P&L is after fees, with open positions at the last midpoint. P&L, fees and drawdown are"
    " dollars. Markouts are cents a share, before fees; a gain is positive."
)


def summary_row(summary: Summary) -> Row:
    """Money is in dollars, as text."""
    positions = summary.positions
    row: Row = {
        "date": summary.date and summary.date.isoformat(),
        "member": summary.member,
        "pnl": _exact(summary.pnl),
        "pnl_at_close": _exact(summary.pnl_at_close),
        "position": None if positions is None else sum(positions.values()),
        "positions": positions,
        "fees": format_fee(summary.fees),
        "orders": summary.orders,
        "rejected": summary.rejected,
        "ordered": summary.ordered,
        "volume": summary.volume,
        "busted_qty": summary.busted,
        "fill_rate": rate(summary.volume, summary.ordered),
    }
    for name, (amount, shares) in summary.markouts.items():
        row[f"markout_{name}"] = format_price(amount) if shares else None
        row[f"markout_{name}_per_share"] = mean_price(amount, shares)
    row["drawdown"] = _exact(summary.drawdown)
    return row | summary.made


def summary_table(
    labelled: Sequence[tuple[str, Summary]], heading: str = "day", total: bool = True
) -> str:
    """A row for each, under `heading`. With `total`, several get a last row for their sum.

    What all have in common stands above the table, and what differs gets a column.
    """
    summaries = [summary for _, summary in labelled]
    facts = [_facts(summary) for summary in summaries]
    common = {name: text for name, text in facts[0].items() if all(f[name] == text for f in facts)}
    varying = [name for name in facts[0] if name not in common]
    # The space keeps the labels apart from a column of the same name.
    heading = printable(heading) + " "
    rows = [
        {heading: label, **{name: one[name] for name in varying}} | _cells(summary)
        for (label, summary), one in zip(labelled, facts, strict=True)
    ]
    if total and len(summaries) > 1:
        rows.append({heading: "total"} | _cells(total_of(summaries)))
    out = io.StringIO()
    title = ", ".join(f"{name} {text}" for name, text in common.items())
    if title:
        out.write(f"{printable(title[0].upper() + title[1:])}\n\n")
    columns = {name: "string" if name in (heading, *varying) else "long" for name in rows[0]}
    if not any(summary.moved_late for summary in summaries):
        del columns["at close"]
    if not any(summary.rejected for summary in summaries):
        del columns["rejected"]
    write_rows(rows, columns, Format.TABLE, out)
    notes = [fill(note, _WIDTH, break_on_hyphens=False) for note in (_LEGEND, *_notes(summaries))]
    return "\n".join([out.getvalue(), *notes])


def _facts(summary: Summary) -> dict[str, str]:
    made = {
        name: ("on" if value else "off") if isinstance(value, bool) else value
        for name, value in summary.made.items()
    }
    return {"member": summary.member or "''", "date": str(summary.date), **made}


def _cells(summary: Summary) -> Row:
    fill_rate = rate(summary.volume, summary.ordered)
    cells: Row = {
        "P&L": _dollars(summary.pnl),
        "at close": _dollars(summary.pnl_at_close),
        "position": _position(summary.positions),
        "fees": _dollars(summary.fees),
        "orders": f"{summary.orders:,}",
        "rejected": f"{summary.rejected:,}",
        "volume": f"{summary.volume:,}",
        "fill rate": "-" if fill_rate is None else f"{fill_rate:.1%}",
    }
    for place, (name, (amount, shares)) in enumerate(summary.markouts.items()):
        mean = mean_price(amount, shares)
        cents = "-" if mean is None else f"{Decimal(f'{mean}e2'):z,.3f}"
        cells[name if place else f"markout {name}"] = cents
    cells["drawdown"] = _dollars(summary.drawdown)
    return cells


def _position(positions: dict[str, int] | None) -> str:
    """Long in one symbol and short in another is not flat, so the two are not netted."""
    if positions is None:
        return ""
    long = sum(shares for shares in positions.values() if shares > 0)
    short = sum(shares for shares in positions.values() if shares < 0)
    return f"+{long:,}/{short:,}" if long and short else f"{long + short:,}"


def _notes(summaries: list[Summary]) -> list[str]:
    notes = []
    if any(summary.pnl is None for summary in summaries):
        notes.append(
            "A P&L of - has shares left with no mark: apart from the member's own orders, their"
            " symbol never had both a bid and an offer."
        )
    if any(summary.moved_late for summary in summaries):
        notes.append(
            "P&L and drawdown include moves after regular hours, when quotes can be very wide."
            " 'At close' is the P&L before those."
        )
    busted = sum(summary.busted for summary in summaries)
    if busted:
        notes.append(f"Every figure is net of busts, of {busted:,} shares in all.")
    return notes


def _exact(amount: int | None) -> str | None:
    return None if amount is None else format_fee(amount)


def _dollars(amount: int | None) -> str:
    return "-" if amount is None else f"{Decimal(format_fee(amount)):z,.2f}"
