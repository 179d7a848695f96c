"""The sizes from which the engine uses its indexes. No report depends on them."""

from typing import Final, final


@final
class Tuning:
    """Tests lower these, so that small books take the paths of crowded ones."""

    def __init__(self) -> None:
        # Up to this many queues or parts are looked at one by one.
        self.few = 12
        # The most children that a group has.
        self.branches = 8


TUNING: Final = Tuning()
