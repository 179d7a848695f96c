"""The gateway's options, which `up` has too."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pegboard_gateway.service import Gateway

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


def gateway(port: int, host: str | None, settings: Path | None, standby: bool = False) -> "Gateway":
    from pegboard_gateway.service import Gateway
    from pegboard_gateway.settings import load_gateway_settings

    return Gateway(load_gateway_settings(settings, host), port, standby)
