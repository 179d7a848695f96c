"""`pegboard demo`."""

import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.terminal import with_progress

if TYPE_CHECKING:
    from pegboard_core.store.base import Day

_EVENTS = 60_000
_SYMBOLS = 3
_DEFAULT_DAY = "demo-day"
_SOURCE = "pegboard demo"


def demo(
    out: Annotated[str, typer.Option(metavar="DAY", help="Where to write the day.")] = _DEFAULT_DAY,
    overwrite: options.Overwrite = False,
) -> None:
    """Match a made-up trading day, with no file and no server, and sum it up."""
    from pegboard.cli.batch.market_totals import print_summary
    from pegboard.runs.days import match_day
    from pegboard.simulate.days import SAMPLE_DATE, made_up_day
    from pegboard_core.model.settings import load_settings
    from pegboard_core.model.stage import Arrival
    from pegboard_core.store import open_day

    settings = load_settings()
    flow = made_up_day(settings.for_log(SAMPLE_DATE), _EVENTS, 1, _SYMBOLS)
    arrivals = (Arrival(event, time, time, _SOURCE, n) for n, (time, event) in enumerate(flow, 1))
    day = open_day(out)
    tally = match_day(
        with_progress(arrivals, "Matching", lambda count: count / _EVENTS),
        day,
        settings,
        SAMPLE_DATE,
        overwrite or _is_earlier_demo(out),
    )
    print_summary(day, tally)
    command, address = _own_command(), shlex.quote(out)
    print(
        "\nTry next:",
        f"{command} book {address} ALFA --at 12:00",
        f"{command} explain {address} {_rested_peg(day)}",
        f"{command} report {address} --out demo.html",
        f"{command} compare {address} --rules pre-2022-04",
        f"{command} export {address} fills --out fills.csv",
        f"{command} audit {address}",
        sep="\n  ",
    )


def _rested_peg(day: "Day") -> str:
    """An order with a life worth explaining."""
    from pegboard_core.model.messages import Fill, Liquidity, OrderType

    wanted = OrderType.DISCRETIONARY_PEG, Liquidity.ADDED
    fills = (fill for fill in day.read("fills") if isinstance(fill, Fill))
    return next(fill.buy_id for fill in fills if (fill.buy_type, fill.buy_liquidity) == wanted)


def _is_earlier_demo(address: str) -> bool:
    """Running the demo twice should work, and that day holds nothing of the user's."""
    from itertools import islice

    from pegboard_core.model.errors import PegboardError
    from pegboard_core.model.messages import Sequenced
    from pegboard_core.store import open_day

    if address != _DEFAULT_DAY:
        return False
    try:
        start = list(islice(open_day(address).stored("sequenced"), 2))
    except PegboardError:
        return False
    return any(isinstance(record, Sequenced) and record.source == _SOURCE for record in start)


def _own_command() -> str:
    """How the user can call this program again."""
    program = Path(sys.argv[0]).absolute()
    found = shutil.which("pegboard")
    if program.name != "pegboard" or (found and program.samefile(found)):
        return "pegboard"
    here = Path.cwd()
    return shlex.quote(
        f"./{program.relative_to(here)}" if here in program.parents else str(program)
    )
