"""Who may log on."""

import hmac
import re

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import VERSION
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.settings import NAME, GatewaySettings


def logon_refusal(settings: GatewaySettings, fields: Fields) -> str | None:
    """Why a connection's first message is not a member's Logon; None if it is one."""
    name = fields.get(tags.SENDER_COMP_ID, "")
    if fields.get(tags.MSG_TYPE) != tags.LOGON:
        return "its first message is not a Logon"
    if fields[tags.BEGIN_STRING] != VERSION:
        return f"its BeginString (8) is not {VERSION}"
    if fields.get(tags.TARGET_COMP_ID) != tags.EXCHANGE:
        return f"its TargetCompID (56) is not {tags.EXCHANGE}"
    if not re.fullmatch(NAME, name):
        return "its SenderCompID (49) is not 1 to 64 ASCII characters"
    member = settings.member(name)
    if member is None:
        return f"{name} is not in the list of members"
    given = fields.get(tags.PASSWORD) or fields.get(tags.RAW_DATA, "")
    secret = member.secret()
    if secret and not hmac.compare_digest(given.encode("latin-1"), secret):
        return f"it does not have the password of {name}"
    return None
