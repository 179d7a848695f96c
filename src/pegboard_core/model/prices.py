# Compiled by mypyc.
"""Money as integers: prices in micro-dollars, fees in 1e-12 dollars. Nothing here uses a float."""

from typing import Final

PRICE_DIGITS: Final = 6
FEE_DIGITS: Final = 12
DOLLAR: Final = 1_000_000
CENT: Final = 10_000
HALF_CENT: Final = 5_000
NICKEL: Final = 50_000
LOWEST_PRICE: Final = 100
MAX_PRICE: Final = 1_000_000_000 * DOLLAR
# A quarter a share, so that the fee of the largest fill fits in an Avro long.
LARGEST_FEE: Final = 250_000_000_000
# In ASCII.
DECIMAL_POINT: Final = 46

_ZERO: Final = 48
_MAX_LENGTH: Final = 40


def mpv(price: int, tick: int, tick_group: int) -> int:
    """The minimum price variation at a price: 11.210, and 11.340 for the Tick Size Pilot.

    `tick` is the symbol's from $1.00 up, a cent or half a cent.
    """
    if tick_group:
        return NICKEL
    return tick if price >= DOLLAR else LOWEST_PRICE


def is_tick(tick: int) -> bool:
    """Whether a `security` event may set it as the `mpv`."""
    return tick in (CENT, HALF_CENT)


def parse_decimal(text: str, digits: int) -> int:
    """Read a plain decimal exactly, as a count of 10**-digits."""
    signed = text.startswith(("-", "+"))
    value = 0
    places = -1
    seen_digit = False
    if len(text) > _MAX_LENGTH:
        raise ValueError("is too long for a number")
    for position in range(1 if signed else 0, len(text)):
        code = ord(text[position])
        if code == DECIMAL_POINT and places < 0:
            places = 0
            continue
        if not _ZERO <= code <= _ZERO + 9:
            raise ValueError("is not a decimal number")
        seen_digit = True
        if places < digits:
            value = value * 10 + code - _ZERO
            if places >= 0:
                places += 1
        elif code != _ZERO:
            raise ValueError(
                f"has more than {digits} decimal places" if digits else "is not a whole number"
            )
    if not seen_digit:
        raise ValueError("is not a decimal number")
    for _ in range(max(places, 0), digits):
        value *= 10
    return -value if text.startswith("-") else value


def parse_price(text: str) -> int:
    price = parse_decimal(text, PRICE_DIGITS)
    if not -MAX_PRICE <= price <= MAX_PRICE:
        raise ValueError(f"is beyond ${MAX_PRICE // DOLLAR:,}")
    return price


def _format_decimal(value: int, digits: int) -> str:
    text = str(abs(value)).rjust(digits + 1, "0")
    fraction = text[-digits:].rstrip("0").ljust(2, "0")
    return f"{'-' if value < 0 else ''}{text[:-digits]}.{fraction}"


def format_price(price: int) -> str:
    """Dollars, with two decimal places or as many more as it takes."""
    return _format_decimal(price, PRICE_DIGITS)


def format_fee(fee: int) -> str:
    return _format_decimal(fee, FEE_DIGITS)


def dollars(price: int) -> str:
    """For a sentence."""
    return f"-${format_price(-price)}" if price < 0 else f"${format_price(price)}"
