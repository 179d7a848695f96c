"""`pegboard compare`."""

import json
import sys
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard.cli.terminal import say
from pegboard_core.model.errors import InputError

if TYPE_CHECKING:
    from pegboard.analysis.compare import Comparison

_Row = dict[str, Any]
_LEGEND = """\
Time to fill is the median of the orders that filled whole. Fees are dollars. The rest are cents a
share: price improvement of the shares that took, markouts (a gain is positive), and shortfall of
all shares ordered, unfilled ones and fees included (a cost is positive)."""


def compare(
    day: options.DayArgument,
    other_day: Annotated[
        str | None, typer.Argument(metavar="[OTHER_DAY]", help="Another run.")
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="pre-2022-04, 2022-04, 2022-05, 2023-06 or 2023-13."),
    ] = None,
    member: common.Member = None,
    first: Annotated[
        int, typer.Option(metavar="N", min=0, help="List this many orders whose fate differs.")
    ] = 10,
    format: Annotated[Literal["table", "json"], typer.Option()] = "table",
) -> None:
    """Set a day against another day, or against its own inputs under another rule set."""
    from pegboard.analysis import compare as analysis
    from pegboard.analysis.busts import CarriedBusts, busted_trades
    from pegboard.analysis.outcomes import outcomes_of
    from pegboard.analysis.tables import history_of, settings_of
    from pegboard_core.model.versions import ENGINE_VERSION, FILINGS
    from pegboard_matcher.replay import Replay

    if (other_day is None) == (rules is None):
        raise InputError("give either another day or --rules NAME")
    if rules is not None and rules not in FILINGS:
        raise InputError(f"--rules: {rules!r} is not one of {', '.join(FILINGS)}")
    opened = common.open_for_study(day)
    busted = busted_trades(opened)
    if rules is None:
        names = day, str(other_day)
        second = common.open_for_study(str(other_day))
        other, other_busted = history_of(second), busted_trades(second)
    else:
        settings = settings_of(opened)
        names = settings.rules, rules
        if settings.engine_version != ENGINE_VERSION:
            if rules == settings.rules:
                names = f"{rules} v{settings.engine_version}", f"{rules} v{ENGINE_VERSION}"
            say(
                f"note: version {settings.engine_version} of the engine matched this day, and the"
                f" other run is by version {ENGINE_VERSION}, so it has the corrections since"
            )
        other = Replay(rules=rules).history(opened.read("sequenced"))
        carried = CarriedBusts(opened, busted)
        other, other_busted = carried.along(other) if busted else other, carried.busted
    runs = outcomes_of(history_of(opened), busted, member), outcomes_of(other, other_busted, member)
    if member is not None and not any(runs):
        raise InputError(f"--member: {member!r} sent no order")
    if names[0] == names[1]:
        say(f"warning: both runs are {names[0]}")
    result = _result(analysis.compare(*runs), names, first)
    result["busted_trades"] = len(busted), len(other_busted)
    if rules is not None and len(other_busted) < len(busted):
        say(
            f"warning: {len(busted) - len(other_busted):,} of the day's {len(busted):,} busted"
            f" trades are not made under {names[1]}; whatever their orders trade there is counted"
        )
    if format == "json":
        print(json.dumps(result, indent=2))
    else:
        _print_result(result)


def _result(comparison: "Comparison", names: tuple[str, str], first: int) -> _Row:
    from pegboard.analysis.compare import measure_rows
    from pegboard.analysis.measures import outcome_row
    from pegboard_core.model.times import TimeWriter

    times = TimeWriter()
    return {
        "runs": names,
        "measures": list(measure_rows(comparison.runs, names)),
        "counted_apart": [
            {"run": name, "type": str(kind), "orders": one.orders, "volume": one.trading.shares}
            for name, apart in zip(names, comparison.apart, strict=True)
            for kind, one in sorted(apart.types.items())
        ],
        "orders_that_differ": len(comparison.differences),
        "first_differences": [
            [outcome and outcome_row(outcome, times) for outcome in pair]
            for pair in comparison.differences[:first]
        ],
    }


def _print_result(result: _Row) -> None:
    from pegboard.formats.outputs import printable

    _print_table([_measures(row) for row in result["measures"]], text_columns=2)
    print(f"\n{_LEGEND}")
    if any(result["busted_trades"]):
        each = zip(result["busted_trades"], result["runs"], strict=True)
        counts = " and ".join(f"{count:,} in {printable(name)}" for count, name in each)
        print(f"\nEvery figure is net of busts. Busted trades, of all members: {counts}.")
    if result["counted_apart"]:
        print("\nCounted apart, and in no row above: orders that the other rule set does not know.")
        _print_table(result["counted_apart"], text_columns=2)
    count, pairs = result["orders_that_differ"], result["first_differences"]
    if not count:
        print("\nNo order's fate differs.")
        return
    print(f"\nOrders whose fate differs: {count:,}.", end="")
    print(f" The first {len(pairs)}:" if 0 < len(pairs) < count else "")
    one, other = result["runs"]
    rows = [
        {name: (pair[0] or pair[1])[name] for name in ("time", "symbol", "member", "id", "type")}
        | {f"in {one}": _fate(pair[0]), f"in {other} ": _fate(pair[1])}
        for pair in pairs
    ]
    _print_table(rows, text_columns=7)


def _print_table(rows: list[_Row], text_columns: int) -> None:
    from pegboard.formats.outputs import Format, printable, write_rows

    if rows:
        rows = [{printable(name): value for name, value in row.items()} for row in rows]
        columns = {
            name: "time" if name == "time" else "string" if place < text_columns else "long"
            for place, name in enumerate(rows[0])
        }
        write_rows(rows, columns, Format.TABLE, sys.stdout)


def _measures(row: _Row) -> _Row:
    from pegboard.analysis.horizons import HORIZONS

    rate, wait = row["fill_rate"], row["median_time_to_fill_ns"]
    return {
        "type": row["type"],
        "run": row["run"],
        "orders": f"{row['orders']:,}",
        "volume": f"{row['volume']:,}",
        "fill rate": "-" if rate is None else f"{rate:.1%}",
        "time to fill": "-" if wait is None else f"{wait / 1e9:,.3f}s",
        "fees": f"{Decimal(row['fees']):,.2f}",
        "improvement": _cents(row["price_improvement_per_share"]),
        **{
            name if place else f"markout {name}": _cents(row[f"markout_{name}_per_share"])
            for place, name in enumerate(HORIZONS)
        },
        "shortfall": _cents(row["shortfall_per_share"]),
    }


def _cents(dollars: str | None) -> str:
    return "-" if dollars is None else f"{Decimal(dollars) * 100:.3f}"


def _fate(row: _Row | None) -> str:
    if row is None:
        return "not sent"
    fate = row["fate"] + (f" ({row['reason']})" if row["reason"] else "")
    traded = f"{row['filled_qty']:,} at {row['average_price']}"
    if row["fate"] == "filled":
        return f"filled {traded}"
    if row["fate"] == "busted" and row["filled_qty"]:
        return f"busted but for {traded}"
    return f"{fate} after {traded}" if row["filled_qty"] else str(fate)
