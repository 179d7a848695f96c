"""Who may log on."""

import hmac
import re
from typing import Final

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import VERSION, Envelope, join
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.settings import NAME, GatewaySettings

_OTHER_VERSIONS: Final = ("FIX.4.0", "FIX.4.1", "FIX.4.3", "FIX.4.4", "FIXT.1.1")


def claimed_name(fields: Fields, tag: int = tags.SENDER_COMP_ID) -> str:
    """Empty if it could be no CompID."""
    name = fields.get(tag, "")
    return name if re.fullmatch(NAME, name) else ""


def wrong_version_logout(settings: GatewaySettings, fields: Fields, now: int) -> bytes:
    """In the client's own version, or it would not read it. A network's strangers get nothing."""
    version, name = fields[tags.BEGIN_STRING], claimed_name(fields)
    is_told = fields.get(tags.MSG_TYPE) == tags.LOGON and version in _OTHER_VERSIONS and name
    if not (is_told and settings.on_loopback()):
        return b""
    sender = claimed_name(fields, tags.TARGET_COMP_ID) or tags.EXCHANGE
    text = join({tags.TEXT: f"BeginString (8) is {version}, and this gateway has only {VERSION}"})
    return Envelope(sender, name, version=version).frame(tags.LOGOUT, 1, now, text)


def logon_refusal(settings: GatewaySettings, fields: Fields) -> str | None:
    """Why a connection's first message is not a member's Logon; None if it is one."""
    name = claimed_name(fields)
    if fields.get(tags.MSG_TYPE) != tags.LOGON:
        return "its first message is not a Logon"
    if fields[tags.BEGIN_STRING] != VERSION:
        return f"its BeginString (8) is not {VERSION}"
    if not name:
        return "its SenderCompID (49) is not 1 to 64 ASCII characters"
    member = settings.member(name)
    if member is None:
        return f"{name} is not in the list of members"
    target = claimed_name(fields, tags.TARGET_COMP_ID)
    if target != tags.EXCHANGE and not member.lenient:
        return f"its TargetCompID (56) is not {tags.EXCHANGE}, and its port is not lenient"
    if not target:
        return "its TargetCompID (56) is not 1 to 64 ASCII characters"
    given = fields.get(tags.PASSWORD) or fields.get(tags.RAW_DATA, "")
    secret = member.secret()
    if secret and not hmac.compare_digest(given.encode("latin-1"), secret):
        return f"it does not have the password of {name}"
    return None
