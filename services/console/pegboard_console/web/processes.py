"""Asks the day's processes how they are, at their monitoring addresses."""

import asyncio
from collections.abc import Sequence
from typing import Final

import httpx2
from prometheus_client.parser import text_string_to_metric_families

from pegboard_console import answers
from pegboard_core.runtime import monitor

_TIMEOUT: Final = 2


def client() -> httpx2.AsyncClient:
    """A proxy that the environment names is for the outside."""
    return httpx2.AsyncClient(timeout=_TIMEOUT, trust_env=False)


async def ask_all(web: httpx2.AsyncClient, urls: Sequence[str]) -> list[answers.Process]:
    return await asyncio.gather(*(_ask(web, url.rstrip("/")) for url in urls))


async def _ask(web: httpx2.AsyncClient, url: str) -> answers.Process:
    try:
        health, readiness, metrics = [await web.get(url + route) for route in monitor.ROUTES]
        shards = _shards(metrics.raise_for_status().text)
    except (httpx2.HTTPError, ValueError, KeyError):
        return answers.Process(url=url, state="unreachable")
    process = answers.Process(url=url, state="ready", shards=shards)
    if not (health.is_success and readiness.is_success):
        process.state = "not ready" if health.is_success else "stuck"
    return process


def _shards(metrics: str) -> list[answers.Shard]:
    gauges: dict[str, dict[tuple[str, int], float]] = {
        "pegboard_leader": {},
        "pegboard_lag_records": {},
    }
    for family in text_string_to_metric_families(metrics):
        for one in family.samples if family.name in gauges else ():
            gauges[family.name][one.labels["stage"], int(one.labels["shard"])] = one.value
    leaders, lags = gauges.values()
    return [
        answers.Shard(service=key[0], shard=key[1], leader=bool(leads), lag=int(lags.get(key, 0)))
        for key, leads in sorted(leaders.items())
    ]
