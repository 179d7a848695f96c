"""`pegboard audit`."""

from pegboard import topics
from pegboard.errors import DamagedDayError
from pegboard_cli import options


def audit(day: options.DayArgument) -> None:
    """Replay a day's log, and check that every topic is what the log gives."""
    from pegboard.audit.replay import Comparison, StoredTopic
    from pegboard.day import open_day
    from pegboard.messages import Closing, Meta
    from pegboard.stage import Runner
    from pegboard_cli.pipeline import after_the_log

    opened = open_day(day)
    manifest = opened.manifest()
    if not manifest.ended():
        raise DamagedDayError(f"{opened.place('meta')}: the day has no end")
    stored = {topic: opened.read(topic) for topic in ("reports", *topics.MARKET_DATA)}
    stored["meta"] = (
        record
        for record in opened.read("meta")
        if isinstance(record, Meta) and isinstance(record.body, Closing)
    )
    comparison = Comparison(
        {topic: StoredTopic(opened.place(topic), records) for topic, records in stored.items()}
    )
    Runner(after_the_log(), comparison).run(opened.read("sequenced"))
    comparison.finish()
    for topic, checked in comparison.topics.items():
        print(f"{topic}: {checked.matched:,} records are what the log gives")
    for shard, closing in sorted(manifest.closings.items()):
        print(f"final hash of shard {shard}: {closing.hash}")
