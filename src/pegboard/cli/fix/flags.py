"""The gateway's options, which `up` has too."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pegboard_core.runtime.process import Worker

Port = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, max=65535, help="Accept FIX 4.2 on this port; 0 is any."),
]
Host = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Listen here, not on loopback; it needs members."),
]
Settings = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The gateway's members, TLS and limits, in TOML."),
]


def gateway_worker(port: int, host: str | None, settings: Path | None) -> "Worker":
    """It listens from now on. A client that comes before the day has started is kept waiting."""
    from pegboard_gateway.server import listen
    from pegboard_gateway.service import worker
    from pegboard_gateway.settings import load_gateway_settings

    chosen = load_gateway_settings(settings, host)
    return worker(chosen, listen(chosen, port))
