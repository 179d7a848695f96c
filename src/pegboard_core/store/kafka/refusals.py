"""Tells a broker that refuses our login, or whose certificate we refuse, from one that is away."""

import re
import socket
import ssl
from collections.abc import Mapping
from pathlib import Path

# Only librdkafka's words tell these from a connection that was lost in the same handshake.
_LOGIN = re.compile(r"Authentication failed|Unsupported SASL mechanism")
_CERTIFICATE = "certificate verify failed"
_COMPLAINT = re.compile(r"\w+://\[?(.+?)\]?:(\d+)/\w+: (.*)", re.DOTALL)
_HANDSHAKE_SECONDS = 3


def is_refusal(complaint: str) -> bool:
    is_named = _CERTIFICATE in complaint or _LOGIN.search(complaint) is not None
    return is_named and _COMPLAINT.match(complaint) is not None


def explain_refusal(complaint: str, settings: Mapping[str, str]) -> str:
    found = _COMPLAINT.match(complaint)
    assert found is not None
    host, port, words = found.groups()
    if _CERTIFICATE not in words:
        user = settings.get("sasl.username", "")
        return f"Kafka at {host}:{port} refuses the login of {user!r}: {words}"
    why = _certificate_fault(host, int(port), settings) or words
    return f"the certificate of Kafka at {host}:{port} is not accepted: {why}"


def _certificate_fault(host: str, port: int, settings: Mapping[str, str]) -> str | None:
    """librdkafka blames the authority for every fault, so this makes a handshake of its own.

    It sends no login. None if it finds no fault.
    """
    location, pem = settings.get("ssl.ca.location", "probe"), settings.get("ssl.ca.pem")
    try:
        if location == "probe":
            context = ssl.create_default_context(cadata=pem)
        elif Path(location).is_dir():
            context = ssl.create_default_context(capath=location, cadata=pem)
        else:
            context = ssl.create_default_context(cafile=location, cadata=pem)
        context.verify_flags = ssl.VERIFY_DEFAULT  # Python's own are stricter than librdkafka's
        context.check_hostname = settings.get("ssl.endpoint.identification.algorithm") != "none"
        with socket.create_connection((host, port), _HANDSHAKE_SECONDS) as connection:
            context.wrap_socket(connection, server_hostname=host).close()
    except ssl.SSLCertVerificationError as error:
        if re.search("issuer|self.signed|signature", error.verify_message):
            return (
                f"its authority is unknown ({error.verify_message}):"
                " ssl.ca.location names those to trust"
            )
        return error.verify_message.rstrip(".")
    except OSError:
        pass
    return None
