"""What can be checked of `deploy/` without a Docker engine. tests/docker runs it."""

import re
import shutil
import subprocess

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from support.compose import DEPLOY, PRODUCTION, SMALL, services_of
from support.outsiders import Outsider, order
from support.processes import OPEN, eventually

PROMETHEUS = DEPLOY / "prometheus"
[GROUP] = yaml.safe_load((PROMETHEUS / "alerts.yaml").read_text())["groups"]
ALERTS = {rule["alert"] for rule in GROUP["rules"] if "alert" in rule}


@pytest.mark.parametrize("file", [SMALL, PRODUCTION], ids=lambda file: file.name)
def test_one_image_is_built_once_and_ports_are_on_loopback(file):
    services = services_of(file)
    ours = [one for name, one in services.items() if not name.startswith("kafka")]
    assert len({one["image"] for one in ours}) == sum("build" in one for one in ours) == 1
    assert {one["pull_policy"] for one in ours} == {"never"}
    ports = [port.split(":") for one in services.values() for port in one.get("ports", [])]
    assert {host for host, _, _ in ports} == {"127.0.0.1"}


def test_prometheus_scrapes_each_service_of_the_production_file():
    [job] = yaml.safe_load((PROMETHEUS / "prometheus.yaml").read_text())["scrape_configs"]
    assert {one["labels"]["instance"]: one["targets"] for one in job["static_configs"]} == {
        name: [port.removesuffix(":9100") for port in one["ports"] if port.endswith(":9100")]
        for name, one in services_of(PRODUCTION).items()
        if "PEGBOARD_HTTP" in one.get("environment", {})
    }


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not on the PATH")
@pytest.mark.parametrize(
    "words",
    ["check config prometheus.yaml", "check rules alerts.yaml", "test rules alerts.test.yaml"],
)
def test_promtool_passes(words):
    subprocess.run(["promtool", *words.split()], cwd=PROMETHEUS, check=True, timeout=120)


def test_each_alert_is_tested_firing_and_quiet_and_has_a_remedy():
    tests = yaml.safe_load((PROMETHEUS / "alerts.test.yaml").read_text())["tests"]
    cases = [case for test in tests for case in test["alert_rule_test"]]
    assert {case["alertname"] for case in cases if "exp_alerts" in case} == ALERTS
    assert {case["alertname"] for case in cases if "exp_alerts" not in case} == ALERTS
    page = (DEPLOY.parent / "docs" / "containers.md").read_text()
    assert set(re.findall(r"^\| `(Pegboard\w+)`", page, re.M)) == ALERTS


def test_the_rules_name_only_series_that_an_exchange_has(fleet, kafka_day):
    exchange = fleet.start("up", kafka_day, *OPEN, "--no-made-up", "--fix-port", 0)
    exchange.says("accepting FIX")
    Outsider(kafka_day).put("orders", b"not Avro", order("B"), order("S", "sell"))
    for topic in ("dead_letters", "fills"):
        eventually(lambda topic=topic: exchange.metric("published_total", topic=topic))
    families = text_string_to_metric_families(exchange.get("/metrics")[1])
    series = [(one.name, one.labels) for family in families for one in family.samples]

    for rule in GROUP["rules"]:
        selectors = re.findall(r"(?<![\w:])(pegboard_\w+)(?:\{(.*?)\})?", rule["expr"])
        used = re.findall(r"\$labels\.(\w+)", str(rule.get("annotations")))
        used += ", ".join(re.findall(r"(?:by|on) \((.+?)\)", rule["expr"])).split(", ")
        for name, matchers in selectors:
            wanted = dict(re.findall(r'(\w+)="(.*?)"', matchers))
            found = [has for one, has in series if one == name and wanted.items() <= has.items()]
            assert found, (name, wanted)
            assert set(used) <= {*found[0], "instance", ""}, rule
    stages = re.findall(r'stage=~?"(.*?)"', "".join(rule["expr"] for rule in GROUP["rules"]))
    assert set("|".join(stages).split("|")) == {has["stage"] for _, has in series if "stage" in has}
