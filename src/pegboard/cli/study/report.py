"""`pegboard report`."""

from pathlib import Path
from typing import Annotated

import typer

from pegboard.cli import options
from pegboard.cli.study import common
from pegboard.cli.terminal import say, text_output
from pegboard_core.model.errors import InputError
from pegboard_core.model.symbols import iex_symbol


def report(
    day: options.DayArgument,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write the page.")],
    symbol: common.Symbol = None,
) -> None:
    """Draw a day as one web page that works offline."""
    from pegboard.analysis.busts import busted_trades
    from pegboard.analysis.report.facts import Facts, busiest_symbols
    from pegboard.analysis.report.page import page
    from pegboard.analysis.tables import settings_of
    from pegboard_core.model.history import history

    opened = common.open_for_study(day)
    settings, ended = settings_of(opened), opened.manifest().ended()
    if symbol is not None and iex_symbol(symbol) != symbol:
        named = (
            getattr(getattr(one, "event", None), "symbol", "") for one in opened.read("sequenced")
        )
        symbol = symbol if symbol in named else iex_symbol(symbol)
    with text_output(out) as file:
        busted = busted_trades(opened)
        if symbol is None:
            busiest = busiest_symbols(opened.read("fills"), opened.read("sequenced"), busted)
            facts = Facts(busiest, None, busted)
        else:
            facts = Facts([symbol], symbol, busted)
        reports = common.progress_over(opened)(opened.read("reports"), "Reading", ("reports",))
        facts.gather(history(opened.read("sequenced"), reports))
        if symbol is not None and symbol not in facts.symbols:
            raise InputError(f"--symbol: the day has no quote and no accepted order in {symbol!r}")
        file.write(page(facts, settings, ended, symbol))
    say(f"Wrote {out}.")
