"""A live process: runs its services, day after day, until the last day ends or a signal comes."""

import gc
import threading
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pegboard_core.runtime.driver import Driver
from pegboard_core.runtime.logs import log, log_to_stderr
from pegboard_core.runtime.monitor import Site, clear_gauges, monitoring
from pegboard_core.runtime.rollover import dates_to_serve
from pegboard_core.runtime.service import Producer, Service, ServiceOptions
from pegboard_core.runtime.threads import (
    Job,
    retry_while_unavailable,
    run_in_threads,
    stopped_by_signals,
)
from pegboard_core.store.base import Day
from pegboard_core.store.calendar import Calendar

# More objects than a batch holds, so that the collector does not walk each batch for nothing.
COLLECT_EVERY = 50_000


def serve(
    address: str,
    services: Sequence[type[Service]],
    options: ServiceOptions,
    producers: Sequence[Producer] = (),
    http: str = "0",
    site: Site | None = None,
) -> None:
    """Every command that serves a day starts here. Call it from the main thread."""
    calendar = Calendar(address)
    log_to_stderr()
    gc.set_threshold(COLLECT_EVERY)
    with stopped_by_signals() as stop, monitoring(http, site):
        for trading_date in dates_to_serve(calendar, stop, options.day_start):
            day = calendar.on(trading_date)
            if retry_while_unavailable(day.ended, stop) is False:
                log.info("serving the day", extra={"day": day.address})
                clear_gauges()
                serve_day(day, services, _on_date(options, trading_date), stop, producers)
            if not stop.is_set():
                log.info("the day has ended", extra={"day": day.address})
        if stop.is_set():
            log.info("stopped")


def serve_day(
    day: Day,
    services: Sequence[type[Service]],
    options: ServiceOptions,
    stop: threading.Event,
    producers: Sequence[Producer] = (),
) -> None:
    """Until the services finish, which stops the producers; with no service, until those do."""
    serving = [_service_job(service, day, options) for service in services]
    producing = [_producer_job(producer, day) for producer in producers]
    if serving:
        run_in_threads(serving, stop, background=producing)
    else:
        run_in_threads(producing, stop)


def _service_job(service: type[Service], day: Day, options: ServiceOptions) -> Job:
    def job(stop: threading.Event) -> None:
        shards = retry_while_unavailable(lambda: service.prepare(day, options, stop), stop)
        drivers = [Driver(service, day, shard, options) for shard in shards or ()]
        run_in_threads([driver.run for driver in drivers], stop)

    return job


def _producer_job(producer: Producer, day: Day) -> Job:
    def job(stop: threading.Event) -> None:
        retry_while_unavailable(lambda: producer.run(day, stop), stop)

    return job


def _on_date(options: ServiceOptions, trading_date: date | None) -> ServiceOptions:
    """A day of an address with `{date}` has that date, and waits for its own morning."""
    if options.day_start is None or trading_date is None:
        return options
    day_start = replace(options.day_start, trading_date=trading_date, any_hour=False)
    return replace(options, day_start=day_start)
