# Compiled by mypyc.
"""A run on two cores. This process reads, sequences and writes every file, and a worker matches."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import final

from pegboard.downstream import BATCH
from pegboard.runs.outcomes import Outcomes
from pegboard.runs.tally import Tally
from pegboard.workers import Worker
from pegboard_core.model.messages import End, Settings
from pegboard_core.model.record import Record
from pegboard_core.model.stage import Arrival
from pegboard_core.store.files import TopicFiles, TopicWriters
from pegboard_core.wire.container import Block, BlockWriter
from pegboard_core.wire.formats import CURRENT
from pegboard_core.wire.records import Decoder
from pegboard_sequencer.stage import Sequencer


@final
class _Log(BlockWriter):
    """Each block goes to the worker, and to its file."""

    def __init__(self, file: BlockWriter, worker: Worker) -> None:
        super().__init__(CURRENT)
        self._file = file
        self._worker = worker

    def put(self, count: int, data: bytes) -> None:
        self._worker.send((count, data))
        self._file.put(count, data)


def play_split(
    arrivals: Iterable[Arrival], settings: Settings, files: TopicFiles, worker: Worker
) -> Tally:
    """The worker runs `match_log`. The files get the bytes that a `Pipeline` would give them."""
    log = _Log(files.writers["sequenced"], worker)
    tally = Tally(settings, TopicWriters({"sequenced": log, "meta": files.writers["meta"]}))
    with ThreadPoolExecutor(1) as thread:
        try:
            collected = thread.submit(_collect, worker, files)
            with suppress(BrokenPipeError):  # `collected` has the cause
                _sequence(arrivals, tally)
                log.end_block()
                worker.send(None)
            tally.outcomes = collected.result()
        finally:
            worker.stop()
    return tally


def _sequence(arrivals: Iterable[Arrival], tally: Tally) -> None:
    sequencer = Sequencer(tally.settings)
    records: list[Record] = []
    for arrival in arrivals:
        sequencer.take(arrival, records)
        if len(records) >= BATCH:
            tally.write(records)
            records.clear()
    sequencer.take(sequencer.own(End("end_of_input")), records)
    tally.write(records)


def _collect(worker: Worker, files: TopicFiles) -> Outcomes:
    try:
        while not isinstance(message := worker.receive(), Outcomes):
            topic, count, data = message
            if topic == "meta":  # the closings share their block with the headers
                for closing in Block(count, data, Decoder(topic, CURRENT), topic).records():
                    files.put(topic, closing)
            else:
                files.writers[topic].put(count, data)
        return message
    except BaseException:
        worker.stop()  # or it would wait for us, and the sender for it
        raise
