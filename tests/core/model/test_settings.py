import re
from pathlib import Path

import pytest

from pegboard_core.model.errors import InputError
from pegboard_core.model.settings import DaySettings, load_settings
from support.commands import export, pegboard, write_rows

PAGE = Path(__file__).parents[3] / "docs" / "settings.md"


def test_the_docs_example_names_every_setting(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text(re.search(r"(?s)```toml\n(.*?)```", PAGE.read_text())[1])
    chosen = load_settings(path)
    for part in (chosen, chosen.hours, chosen.fees):
        assert part.model_fields_set == set(type(part).model_fields)
    assert (
        chosen.model_copy(update={"symbols": [], "max_order_value": None, "max_order_age": None})
        == DaySettings()
    )


def test_settings_reach_the_log_and_the_fills(tmp_path):
    settings = tmp_path / "settings.json"
    settings.write_text('{"rules": "2022-04", "seed": 5, "fees": {"remove": 0.000123456789}}')
    order = {"time": "2024-03-05T10:00", "event": "order", "symbol": "A", "qty": 3, "price": "10"}
    rows = [order | {"id": side, "side": side} for side in ("buy", "sell")]
    path, day = write_rows(tmp_path / "rows.jsonl", rows), tmp_path / "day"
    pegboard("run", path, "--out", day, "--settings", settings, "--rules", "2023-06")
    logged = export(day, "sequenced")[0]["settings"]
    assert (logged["rules"], logged["seed"]) == ("2023-06", 5)
    assert export(day, "fills")[0]["sell_fee"] == "0.000370370367"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead = 1", "sead: is not a setting"),
        ("rules = '2019'", "rules: '2019' is not one of pre-2022-04"),
        ("[fees]\nremove = 0.3", "fees.remove: '0.3' is beyond $0.25 a share"),
        ("[fees]\nsub_dollar = -1", "fees.sub_dollar: -1 is not a fraction"),
        ("[hours]\nregular = '25:00'", "hours.regular: '25:00' is not a time of day"),
        ("[hours]\nregular = '16:30'", "hours: must be in the order"),
        ("speed_bump = 'soon'", "speed_bump: 'soon'"),
        ("seed = ", "is not TOML or JSON"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    path = tmp_path / "settings.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=re.escape(f"{path}: {message}")):
        load_settings(path)
