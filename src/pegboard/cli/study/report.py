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
    member: Annotated[
        str | None,
        typer.Option(metavar="M", help="Only this member, with its P&L, inventory and fills."),
    ] = None,
) -> None:
    """Draw a day as one web page that works offline."""
    from pegboard.analysis.busts import busted_trades
    from pegboard.analysis.report.facts import Facts
    from pegboard.analysis.report.page import page
    from pegboard.analysis.report.scope import Scope, busiest_symbols, has_users
    from pegboard.analysis.summary import choose_member
    from pegboard.analysis.tables import settings_of
    from pegboard_core.model.history import history

    opened = common.open_for_study(day)
    settings, ended = settings_of(opened), opened.manifest().ended()
    if symbol is not None and iex_symbol(symbol) != symbol:
        named = (
            getattr(getattr(one, "event", None), "symbol", "") for one in opened.read("sequenced")
        )
        symbol = symbol if symbol in named else iex_symbol(symbol)
    if member is None:
        scope = Scope(None, symbol, has_users(opened.read("sequenced")))
    else:
        scope = Scope(choose_member([opened], member, "--member")[0], symbol)
    with text_output(out) as file:
        busted = busted_trades(opened)
        if symbol is None:
            charted = busiest_symbols(opened.read("fills"), opened.read("sequenced"), busted, scope)
        else:
            charted = [symbol]
        facts = Facts(charted, scope, busted, settings.hours.post_market)
        reports = common.progress_over(opened)(opened.read("reports"), "Reading", ("reports",))
        facts.gather(history(opened.read("sequenced"), reports))
        if symbol is not None and symbol not in facts.symbols:
            raise InputError(f"--symbol: the day has no quote and no accepted order in {symbol!r}")
        file.write(page(facts, settings, ended))
    say(f"Wrote {out}.")
