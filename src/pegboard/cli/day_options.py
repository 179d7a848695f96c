"""The options of the commands that start a day."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pegboard.cli import options

if TYPE_CHECKING:
    from pegboard_core.model.settings import DaySettings


@dataclass(frozen=True)
class DayOptions:
    rules: options.Rules = None
    date: options.Date = None
    speed_bump: options.SpeedBump = None
    signal: options.Signal = None
    settings: options.SettingsFile = None
    shards: options.Shards = None

    def load_settings(self) -> "DaySettings":
        from pegboard_core.model.settings import load_settings

        return load_settings(
            self.settings,
            rules=self.rules,
            speed_bump=self.speed_bump,
            signal=self.signal,
            shards=self.shards,
        )
