"""The operator's librdkafka settings, from a file and the environment."""

import os
import re
from pathlib import Path

from pegboard_core.model.errors import InputError

FILE_VARIABLE = "PEGBOARD_KAFKA_CONFIG"
_PREFIX = "PEGBOARD_KAFKA_"
# What Kubernetes gives every pod for a service whose name starts with `pegboard-kafka`.
_SERVICE_LINK = re.compile(r"_(PORT(_\d+_(TCP|UDP|SCTP)\w*)?|SERVICE_HOST|SERVICE_PORT_\w+)$")


def operator_settings() -> dict[str, str]:
    """`PEGBOARD_KAFKA_SASL_PASSWORD` is `sasl.password`, and beats the file's."""
    path = os.environ.get(FILE_VARIABLE)
    settings = _read(Path(path)) if path else {}
    for variable, value in os.environ.items():
        is_ours = variable.startswith(_PREFIX) and not _SERVICE_LINK.search(variable)
        if is_ours and variable != FILE_VARIABLE:
            words = variable.removeprefix(_PREFIX).lower().split("__")
            settings["_".join(word.replace("_", ".") for word in words)] = value
    return settings


def _read(path: Path) -> dict[str, str]:
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path}: is not UTF-8 text") from None
    settings = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            name, equals, value = line.partition("=")
            if not equals:  # the line is not shown, since it may be a password
                raise InputError(f"{path}, line {number}: is not name=value")
            settings[name.strip()] = value.strip()
    return settings
