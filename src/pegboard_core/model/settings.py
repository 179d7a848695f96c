"""A day's settings as users write them, and as the log records them."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pegboard_core.model import messages
from pegboard_core.model.errors import InputError
from pegboard_core.model.market_calendar import is_half_day
from pegboard_core.model.prices import DOLLAR, FEE_DIGITS, LARGEST_FEE, parse_decimal, parse_price
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import HOUR, MINUTE, SECOND, at_time_of_day, parse_duration
from pegboard_core.model.versions import ENGINE_VERSION, FILINGS, FORMAT_VERSION, SIGNALS

_HALF_DAY_CLOSE = 13 * HOUR


def _text(value: object) -> str:
    """Python writes a small float, such as a fee, with an exponent."""
    return format(Decimal(str(value)), "f") if isinstance(value, float | Decimal) else str(value)


def _from_text(parse: Callable[[str], int]) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(_text(value)))


def _parse_fee(text: str) -> int:
    fee = parse_decimal(text, FEE_DIGITS)
    if abs(fee) > LARGEST_FEE:
        raise ValueError("is beyond $0.25 a share")
    return fee


def _parse_fraction(text: str) -> int:
    millionths = parse_price(text)
    if not 0 <= millionths <= DOLLAR // 4:
        raise ValueError("is not a fraction from 0 to 0.25")
    return millionths


def _parse_signed_fraction(text: str) -> int:
    millionths = parse_price(text)
    if abs(millionths) > DOLLAR // 4:
        raise ValueError("is not a fraction from -0.25 to 0.25")
    return millionths


def _parse_percent(text: str) -> int:
    """In millionths. The sign is required, since 0.1 could be a fraction or a percentage."""
    if not text.endswith("%"):
        raise ValueError('is not a percentage, such as "10%"')
    millionths = parse_decimal(text[:-1].rstrip(), 4)
    if not 0 < millionths <= DOLLAR:
        raise ValueError("is not above 0% and at most 100%")
    return millionths


def parse_time_of_day(text: str) -> int:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text)
    if found is not None:
        time = int(found[1]) * HOUR + int(found[2]) * MINUTE + parse_decimal(found[3] or "0", 9)
        if time <= 24 * HOUR:
            return time
    raise ValueError("is not a time of day from 00:00 to 24:00")


_Fee = Annotated[int, _from_text(_parse_fee)]
_SignedFraction = Annotated[int, _from_text(_parse_signed_fraction)]
_Percent = Annotated[int, _from_text(_parse_percent)]
_Dollars = Annotated[int, _from_text(parse_price), Field(gt=0)]
_TimeOfDay = Annotated[int, _from_text(parse_time_of_day)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Hours(_Strict):
    pre_market: _TimeOfDay = 8 * HOUR
    regular: _TimeOfDay = 9 * HOUR + 30 * MINUTE
    post_market: _TimeOfDay = 16 * HOUR
    closed: _TimeOfDay = 17 * HOUR

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.pre_market <= self.regular < self.post_market <= self.closed:
            raise ValueError("must be in the order pre_market, regular, post_market, closed")
        return self


class Fees(_Strict):
    remove: _Fee = _parse_fee("0.0010")
    add_hidden: _Fee = _parse_fee("0.0010")
    add_displayed: _Fee = _parse_fee("-0.0004")
    opening: _Fee = _parse_fee("0.0010")
    retail: _Fee = 0
    sub_dollar: Annotated[int, _from_text(_parse_fraction)] = _parse_fraction("0.0009")
    remove_displayed: _Fee | None = None
    sub_dollar_remove_displayed: _SignedFraction | None = None
    sub_dollar_add_displayed: _SignedFraction | None = None


class CollarTier(_Strict):
    regular: _Percent
    extended: _Percent | None = None
    up_to: _Dollars | None = None

    def for_log(self) -> messages.CollarTier:
        extended = self.extended or min(2 * self.regular, DOLLAR)
        return messages.CollarTier(self.regular, extended, self.up_to)


# From memory of 11.190(f).
_COLLAR = [{"up_to": 25, "regular": "10%"}, {"up_to": 50, "regular": "5%"}, {"regular": "3%"}]


class RiskLimits(_Strict):
    max_order_qty: Annotated[int, Field(gt=0, lt=1 << 63, strict=True)] | None = None
    max_order_value: _Dollars | None = None
    max_open_value: _Dollars | None = None


class DaySettings(_Strict):
    rules: str = "2023-13"
    signal: Annotated[str, BeforeValidator(str)] = "off"
    speed_bump: Annotated[int, _from_text(parse_duration), Field(le=60 * SECOND)] = 350_000
    seed: Annotated[int, Field(ge=0, lt=1 << 63)] = 0
    shards: Annotated[int, Field(ge=1, le=1024)] = 1
    seal_every: Annotated[int, Field(ge=1, le=100_000)] = 1000
    symbols: list[str] = []
    max_order_value: _Dollars | None = None
    max_order_age: Annotated[int, _from_text(parse_duration), Field(gt=0, le=24 * HOUR)] | None = (
        None
    )
    max_special_orders: Annotated[int, Field(gt=0, lt=1 << 63, strict=True)] | None = 20_000
    collar: list[CollarTier] | None = None
    risk_limits: dict[str, RiskLimits] = {}
    hours: Hours = Hours()
    fees: Fees = Fees()

    @field_validator("rules", "signal")
    @classmethod
    def _known(cls, name: str, field: ValidationInfo) -> str:
        known = FILINGS if field.field_name == "rules" else SIGNALS
        if name not in known:
            raise ValueError(f"is not one of {', '.join(known)}")
        return name

    @field_validator("max_special_orders", mode="before")
    @classmethod
    def _off_if_false(cls, limit: object) -> object:
        """TOML has no null."""
        return None if limit is False else limit

    @field_validator("collar", mode="before")
    @classmethod
    def _table_of(cls, collar: object) -> object:
        if isinstance(collar, bool):
            return _COLLAR if collar else None
        if collar is not None and not isinstance(collar, list | tuple):
            raise ValueError("is not true, false or a list of tiers, each under [[collar]]")
        return collar

    @field_validator("collar")
    @classmethod
    def _covers_every_price(cls, tiers: list[CollarTier] | None) -> list[CollarTier] | None:
        if tiers is not None:
            if not tiers or tiers[-1].up_to is not None:
                raise ValueError("needs a last tier with no up_to, for all higher prices")
            ends = [tier.up_to or 0 for tier in tiers[:-1]]
            if any(low >= high for low, high in pairwise([0, *ends])):
                raise ValueError(
                    "needs an up_to in each tier but the last, each above the one before"
                )
        return tiers

    def hours_on(self, day: date) -> Hours:
        """A half day's regular hours end at 13:00, unless the settings say when they end."""
        hours = self.hours
        if "post_market" in hours.model_fields_set or hours.regular >= _HALF_DAY_CLOSE:
            return hours
        return (
            hours.model_copy(update={"post_market": _HALF_DAY_CLOSE}) if is_half_day(day) else hours
        )

    def for_log(self, day: date) -> messages.Settings:
        edges = [*self.hours_on(day).model_dump().values(), 24 * HOUR]
        # Files and FIX give a symbol IEX's spelling, and other inputs leave it as typed.
        respelled = [ours for ours in map(iex_symbol, self.symbols) if ours not in self.symbols]
        limits = [
            messages.RiskLimits(member, **self.risk_limits[member].model_dump())
            for member in sorted(self.risk_limits)
        ]
        return messages.Settings(
            format_version=FORMAT_VERSION,
            engine_version=ENGINE_VERSION,
            date=day.isoformat(),
            hours=messages.Hours(*[at_time_of_day(day, edge) for edge in edges]),
            fees=messages.Fees(**self.fees.model_dump()),
            symbols=self.symbols + respelled,
            collar=None if self.collar is None else [tier.for_log() for tier in self.collar],
            risk_limits=limits or None,
            **self.model_dump(exclude={"hours", "fees", "symbols", "collar", "risk_limits"}),
        )


def load_settings(
    source: str | os.PathLike[str] | Mapping[str, object] | None = None, **options: object
) -> DaySettings:
    """Those of a mapping or a TOML or JSON file, overridden by each option that is not None."""
    if source is None or isinstance(source, Mapping):
        path, written = "settings", source or {}
    else:
        path, written = os.fspath(source), _read(Path(source))
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return DaySettings.model_validate({**written, **given})
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            name = ".".join(map(str, fault["loc"]))
            place = f"--{name.replace('_', '-')}" if name in given else f"{path}: {name}"
            problem = fault["msg"].removeprefix("Value error, ")
            if fault["type"] == "extra_forbidden":
                problem = "is not a setting"
            elif fault["type"] == "model_type":
                problem = "is not a table of settings"
            elif fault["type"] == "value_error" and not isinstance(fault["input"], dict | list):
                problem = f"{fault['input']!r} {problem}"
            faults.append(f"{place}: {problem}")
        raise InputError("\n".join(faults)) from None


def _read(path: Path) -> dict[str, Any]:
    """Decimals stay text, so that no fee passes through a float."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if text.lstrip().startswith("{"):
            return dict(json.loads(text, parse_float=str))
        return tomllib.loads(text, parse_float=str)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not TOML or JSON: {error}") from None
