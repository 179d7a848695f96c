import re
import tomllib
from datetime import date
from pathlib import Path

import pytest

from pegboard_core.model import messages as m
from pegboard_core.model.errors import InputError
from pegboard_core.model.settings import DaySettings, load_settings
from support.commands import export, pegboard, write_rows

PAGE = Path(__file__).parents[3] / "docs" / "settings.md"
DATE = date(2024, 3, 5)
EXAMPLES = [
    load_settings(tomllib.loads(text, parse_float=str))
    for text in re.findall(r"(?s)```toml\n(.*?)```", PAGE.read_text())
]


def test_the_docs_examples_name_every_setting():
    for parts in (EXAMPLES, [one.hours for one in EXAMPLES], [one.fees for one in EXAMPLES]):
        named = {name for part in parts for name in part.model_fields_set}
        assert named == set(type(parts[0]).model_fields)
    unset = {"symbols": [], "max_order_value": None, "max_order_age": None}
    assert EXAMPLES[0].model_copy(update=unset) == DaySettings()


def test_the_collars_table_reaches_the_log():
    table = [
        m.CollarTier(100_000, 200_000, 25_000_000),
        m.CollarTier(50_000, 100_000, 50_000_000),
        m.CollarTier(30_000, 60_000),
    ]
    assert DaySettings(collar=True).for_log(DATE).collar == table
    assert EXAMPLES[-1].for_log(DATE).collar == table
    wide = DaySettings(collar=[{"regular": "62.5 %"}])
    assert wide.for_log(DATE).collar == [m.CollarTier(625_000, 1_000_000)]


def test_risk_limits_reach_the_log():
    limits = m.RiskLimits("ACME", 10_000, 250_000_000_000, 1_000_000_000_000)
    assert EXAMPLES[-2].for_log(DATE).risk_limits == [limits]


def test_the_protections_are_off_unless_they_are_set():
    logged = DaySettings().for_log(DATE)
    assert (logged.collar, logged.risk_limits) == (None, None)


@pytest.mark.parametrize(
    ("written", "logged"),
    [({}, 20_000), *[({"max_special_orders": one}, one or None) for one in (7, False, None)]],
)
def test_the_limit_on_special_orders_is_on_unless_it_is_turned_off(written, logged):
    assert load_settings(written).for_log(DATE).max_special_orders == logged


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
        ("[fees]\nsub_dollar_add_displayed = -1", "fees.sub_dollar_add_displayed: -1 is not a"),
        ("collar = 10", "collar: 10 is not true, false or a list of tiers"),
        ("[collar]\nregular = '5%'", "collar: is not true, false or a list of tiers"),
        ("collar = []", "collar: needs a last tier with no up_to"),
        ("[[collar]]\nregular = '5%'\nup_to = 9", "collar: needs a last tier with no up_to"),
        ("collar = [{regular = '5%'}, {regular = '3%'}]", "collar: needs an up_to in each tier"),
        ("[[collar]]\nregular = 0.1", "collar.0.regular: '0.1' is not a percentage"),
        ("[[collar]]\nregular = '0%'", "collar.0.regular: '0%' is not above 0%"),
        ("[risk_limits.A]\nmax_qty = 1", "risk_limits.A.max_qty: is not a setting"),
        ("[risk_limits.A]\nmax_order_qty = 0", "risk_limits.A.max_order_qty: Input should be"),
        ("[risk_limits]\nmax_order_qty = 1", "risk_limits.max_order_qty: is not a table"),
        ("max_special_orders = 0", "max_special_orders: Input should be greater than 0"),
        ("max_special_orders = true", "max_special_orders: Input should be a valid integer"),
        ("seed = ", "is not TOML or JSON"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    path = tmp_path / "settings.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=re.escape(f"{path}: {message}")):
        load_settings(path)
