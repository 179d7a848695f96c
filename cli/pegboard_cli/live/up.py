"""`pegboard up`."""

from pegboard_cli import options
from pegboard_cli.live import flags
from pegboard_cli.live.services import serve_all


def up(
    day: options.DayArgument,
    clock: flags.Clock = None,
    date: options.Date = None,
    rules: options.Rules = None,
    speed_bump: options.SpeedBump = None,
    signal: options.Signal = None,
    settings: options.SettingsFile = None,
    shards: options.Shards = None,
    snapshot_every: flags.SnapshotEvery = flags.SNAPSHOT_EVERY,
    http: flags.Http = "0",
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Run a live exchange: all services in one process."""
    opening = flags.opening(
        settings, date, clock, True,
        rules=rules, speed_bump=speed_bump, signal=signal, shards=shards,
    )  # fmt: skip
    serve_all(day, opening, [], snapshot_every=snapshot_every, http=http)
