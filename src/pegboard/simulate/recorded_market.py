"""How a recorded market reacts to a user's orders: its takers, makers and sweeps."""

from dataclasses import dataclass

from pegboard.formats.tape import BOOK, TAPE, is_recorded_member
from pegboard.simulate.reaction import Reaction
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Settings

__all__ = ["BOOK", "TAPE", "RecordedMarket", "is_recorded_member"]

_VENUES = ("none", "iex", "all")


@dataclass(frozen=True)
class RecordedMarket:
    """With `sweeps` left as None, they are on whenever there are takers or makers."""

    takers: str = "none"
    makers: str = "none"
    sweeps: bool | None = None

    def __post_init__(self) -> None:
        for name, choice in (("takers", self.takers), ("makers", self.makers)):
            if choice not in _VENUES:
                raise InputError(f"{name}: {choice!r} is not one of {', '.join(_VENUES)}")
        if self.sweeps is None:
            object.__setattr__(self, "sweeps", (self.takers, self.makers) != ("none", "none"))
        elif not isinstance(self.sweeps, bool):
            raise InputError(f"sweeps: {self.sweeps!r} is not True, False or None")

    def note_in(self, settings: Settings) -> None:
        """So that the log says how its day was made."""
        settings.takers, settings.makers = self.takers, self.makers
        settings.sweeps = bool(self.sweeps)

    def participants(self, settings: Settings) -> list[Reaction]:
        """For one pipeline, whose settings have had `note_in`. Each has a closing `note()`."""
        return [] if self == RecordedMarket() else [Reaction(settings)]
