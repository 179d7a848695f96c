"""The schema registry that the operator names, which gives a new day its schemas' ids."""

import logging
import os
import re
from http import HTTPStatus
from typing import TYPE_CHECKING
from urllib.parse import unquote

from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.store.kafka.framing import is_schema_id
from pegboard_core.store.live import UnavailableError

if TYPE_CHECKING:
    from confluent_kafka.schema_registry import SchemaRegistryError

VARIABLE = "PEGBOARD_REGISTRY"
# The login runs to the last @, so that no part of a password is taken for the host, and shown.
_URL = re.compile(
    r"(https?://)(?:([^:]*):((?:(?!://).)*)@)?"
    r"((?:[\w.-]+|\[[0-9A-Fa-f:.]+\])(?::(\d{1,5}))?(?:/[\w./~%-]*)?)",
    re.ASCII,
)
# Two tries take less than the time that a service gets to stop.
_PATIENCE = {"timeout": 3, "max.retries": 1, "retries.wait.ms": 250}
_DENIED = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)

log = logging.getLogger("pegboard.kafka")


class Registry:
    def __init__(self, url: str, source: str) -> None:
        """`source` is the flag or the variable that gave `url`."""
        found = _URL.fullmatch(url.strip())
        if found is None or int(found[5] or 0) > 65535:
            # The URL is not shown, since it may hold a password.
            raise InputError(f"{source}: is not http[s]://[USER:PASSWORD@]HOST[:PORT][/PATH]")
        scheme, user, password, rest, _ = found.groups()
        self.url = scheme + rest.rstrip("/")
        self._login = None if user is None else unquote(f"{user}:{password}")
        self._was_away = False

    def register(self, schemas: dict[str, str]) -> list[int]:
        """The id of each subject's schema. To register one again changes nothing."""
        from confluent_kafka.schema_registry import (
            Schema,
            SchemaRegistryClient,
            SchemaRegistryError,
        )
        from httpx2 import HTTPError

        login = {} if self._login is None else {"basic.auth.user.info": self._login}
        try:
            client = SchemaRegistryClient({"url": self.url, **login, **_PATIENCE})
        except OSError as error:
            raise InputError(f"SSL_CERT_FILE: {error.strerror}") from None
        ids = []
        with client:
            for subject, text in schemas.items():
                try:
                    schema_id = client.register_schema(subject, Schema(text, "AVRO"))
                except SchemaRegistryError as error:
                    raise self._refusal(error, subject) from None
                except HTTPError as error:
                    raise self._no_answer(str(error) or type(error).__name__) from None
                except (AttributeError, LookupError, TypeError, ValueError):  # not its JSON
                    schema_id = None
                if schema_id is None or not is_schema_id(schema_id):
                    raise self._not_a_registry("it gave no id for a schema")
                ids.append(schema_id)
        return ids

    def _refusal(self, error: "SchemaRegistryError", subject: str) -> PegboardError:
        status = error.http_status_code
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING:
            return self._no_answer(f"HTTP {status}")
        if status in _DENIED and self._login is None:
            why = "needs a login: put USER:PASSWORD@ before its host"
        elif status in _DENIED:
            why = f"refuses the password, or this user's right to {subject}: HTTP {status}"
        elif status in (HTTPStatus.CONFLICT, HTTPStatus.UNPROCESSABLE_ENTITY):
            why = f"refuses the schema of {subject}: {error.error_message}"
        else:
            return self._not_a_registry(f"HTTP {status}")
        return PegboardError(f"the schema registry at {self.url} {why}")

    def _not_a_registry(self, why: str) -> PegboardError:
        return PegboardError(f"{self.url}: does not answer as a schema registry does: {why}")

    def _no_answer(self, why: str) -> PegboardError:
        if "CERTIFICATE_VERIFY_FAILED" in why:
            return PegboardError(
                f"the certificate of the schema registry at {self.url} is not accepted: {why};"
                " SSL_CERT_FILE names the authorities to trust"
            )
        message = f"cannot reach the schema registry at {self.url}: {why}"
        if not self._was_away:
            log.warning(f"{message}; retrying")
        self._was_away = True
        return UnavailableError(message)


def operator_registry() -> Registry | None:
    url = os.environ.get(VARIABLE)
    return Registry(url, VARIABLE) if url else None
