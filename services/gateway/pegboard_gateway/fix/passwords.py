"""A client's message, in the form in which it may be kept."""

import re
from typing import Final

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import pairs

# SecureData, RawData, Password, NewPassword and their encrypted forms, and the lengths of those.
_SECRET: Final = (90, 91, 95, 96, 554, 925, 1401, 1402, 1403, 1404)
_MAY_HAVE_ONE: Final = re.compile(f"\x01(35=A\x01|0*({'|'.join(map(str, _SECRET))})=)")
_STARS: Final = "***"


def without_passwords(text: str) -> str:
    """BodyLength goes too, since it would give a password's length away."""
    if not _MAY_HAVE_ONE.search(text):
        version, _, rest = text.partition("\x01")
        return rest and f"{version}\x01{rest.partition(chr(1))[2]}"
    # A malformed field may be a password with a mistyped tag, or the rest of one that holds SOH.
    return "".join(
        f"{tag}={_STARS if tag in _SECRET else value}\x01" if tag else f"{_STARS}\x01"
        for tag, value in pairs(text)
        if tag != tags.BODY_LENGTH
    )
