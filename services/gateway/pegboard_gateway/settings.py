"""The gateway's settings: where it listens, who may log on, and its limits."""

import ipaddress
import json
import os
import ssl
import tomllib
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    StringConstraints,
    ValidationError,
    model_validator,
)

from pegboard_core.model.errors import InputError

NAME: Final = r"[!-~][ -~]{0,63}"

_Name = Annotated[str, StringConstraints(pattern=f"^{NAME}$")]
_Seconds = Annotated[float, Field(gt=0, le=86_400)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Limits(_Strict):
    # A request must stay below what the sequencer sets aside as too large, or it has no answer.
    message_bytes: Annotated[int, Field(ge=256, le=16_384)] = 4096
    messages_per_second: Annotated[int, Field(ge=1)] = 5000
    connections: Annotated[int, Field(ge=1)] = 200
    logon_seconds: _Seconds = 10
    stall_seconds: _Seconds = 10
    clock_skew_seconds: _Seconds = 120
    # If absent, it depends on where the day is kept.
    window: Annotated[int, Field(ge=1)] | None = None
    subscriptions: Annotated[int, Field(ge=0)] = 100


class Tls(_Strict):
    certificate: Path
    key: Path

    def context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
        except OSError as error:
            raise InputError(
                f"tls: {self.certificate} and {self.key} are not a PEM certificate and its "
                f"unencrypted key: {error.strerror or error}"
            ) from None
        return context


class Port(_Strict):
    """What IEX calls port settings. The top of the file sets them for every session."""

    cancel_on_disconnect: bool = False
    capacity: Literal["A", "P", "R", ""] = "A"
    time_decimals: Literal[3, 6, 9] = 3
    name_self_trades: bool = False
    send_busts: bool = False
    send_trade_ids: bool = False
    full_echoes: bool = False
    lenient: bool = False


class Member(Port):
    password: SecretStr | None = None
    password_env: str | None = None
    on_behalf_of: list[_Name] = []
    drop_copy_of: list[_Name] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.password is not None and self.password_env is not None:
            raise ValueError("has both password and password_env")
        if self.password_env is not None and not self.secret():
            raise ValueError(f"the environment has no password in {self.password_env}")
        if self.drop_copy_of and self.on_behalf_of:
            raise ValueError("a drop copy sends no orders, so it cannot have on_behalf_of")
        return self

    def secret(self) -> bytes:
        """Empty if it needs none."""
        if self.password_env is not None:
            return os.fsencode(os.environ.get(self.password_env, ""))
        return self.password.get_secret_value().encode() if self.password else b""


class GatewaySettings(Port):
    host: str = "127.0.0.1"
    tls: Tls | None = None
    limits: Limits = Limits()
    members: dict[_Name, Member] = {}

    def member(self, comp_id: str) -> Member | None:
        """A session's settings, or None if it may not log on."""
        member = self.members.get(comp_id) if self.members else Member()
        if member is None:
            return None
        inherited = set(Port.model_fields) - member.model_fields_set
        return member.model_copy(update={name: getattr(self, name) for name in inherited})

    def on_loopback(self) -> bool:
        return self.address().is_loopback

    def address(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        """Names are not looked up, so what the guard judges is what gets bound."""
        return ipaddress.ip_address("127.0.0.1" if self.host == "localhost" else self.host)


def load_gateway_settings(path: Path | None = None, host: str | None = None) -> GatewaySettings:
    given = _read(path) if path else {}
    if host is not None:
        given["host"] = host
    try:
        settings = GatewaySettings.model_validate(given)
    except ValidationError as error:
        raise InputError("\n".join(_describe(path, fault) for fault in error.errors())) from None
    _check_host(settings, f"{path}: host" if host is None else "--fix-host")
    if settings.tls is None or path is None:
        return settings
    tls = Tls(
        certificate=path.parent / settings.tls.certificate, key=path.parent / settings.tls.key
    )
    tls.context()
    return settings.model_copy(update={"tls": tls})


def _check_host(settings: GatewaySettings, place: str) -> None:
    try:
        if settings.on_loopback():
            return
    except ValueError:
        raise InputError(f"{place}: {settings.host!r} is not an IP address") from None
    without = [name for name, member in settings.members.items() if not member.secret()]
    if without or not settings.members:
        raise InputError(
            f"{place}: {settings.host} is not loopback, so --fix-settings must list the members, "
            "each with a password" + (f"; there is none for {', '.join(without)}" * bool(without))
        )


def _describe(path: Path | None, fault: Any) -> str:
    """Without the value, which may be a password."""
    unknown = fault["type"] == "extra_forbidden"
    problem = "is not a setting" if unknown else fault["msg"].removeprefix("Value error, ")
    return f"{path}: {'.'.join(map(str, fault['loc']))}: {problem}"


def _read(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return dict(json.loads(text)) if text.lstrip().startswith("{") else tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not TOML or JSON: {error}") from None
