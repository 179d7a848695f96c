"""docs/fix.md says what the gateway does."""

import re
import tomllib
from pathlib import Path

from pegboard_gateway.fix.dictionary import GROUPS, LAYOUTS
from pegboard_gateway.service import _FOLDER_WINDOW, _KAFKA_WINDOW
from pegboard_gateway.settings import GatewaySettings, Limits

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "fix.md").read_text()


def block(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_it_names_every_tag_of_orders_and_reports():
    header, ignored = set(LAYOUTS["0"]), {21}
    used = (
        {tag for msg_type in (*"DFGHqr89", "UCC") for tag in LAYOUTS[msg_type]} - header - ignored
    )
    assert used - set(map(int, re.findall(r"\b\d+\b", PAGE))) == set()


def test_the_page_on_market_data_names_every_tag():
    page = (ROOT / "docs" / "fix-market-data.md").read_text()
    used = {tag for msg_type in "VWXYf" for tag in LAYOUTS[msg_type]} - set(LAYOUTS["0"])
    grouped = " ".join(tags for (msg_type, _), tags in GROUPS.items() if msg_type in "VWX")
    used |= set(map(int, re.findall(r"\d+", grouped)))
    assert used - set(map(int, re.findall(r"\b\d+\b", page))) == set()


def test_its_client_settings_are_those_that_quickfixj_is_tested_with():
    assert block("ini") == (ROOT / "examples" / "fix" / "client.cfg").read_text()


def test_its_settings_file_loads(monkeypatch):
    monkeypatch.setenv("BUREAU_PASSWORD", "secret")
    settings = GatewaySettings.model_validate(tomllib.loads(block("toml")))
    assert settings.member("ACME").cancel_on_disconnect
    assert settings.member("BUREAU").secret() == b"secret"


def test_its_limits_are_the_defaults():
    stated = re.findall(r"^\| `(\w+)` \| (\d+) \|", PAGE.partition("### Limits")[2], re.MULTILINE)
    assert {name: int(value) for name, value in stated} == Limits().model_dump(exclude_none=True)
    assert f"| `window` | {_FOLDER_WINDOW} in a folder, {_KAFKA_WINDOW} on Kafka |" in PAGE
