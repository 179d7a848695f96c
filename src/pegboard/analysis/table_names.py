"""The tables that are no topic. The command's help lists them, and must load quickly."""

from typing import Final

WORKED_OUT: Final = ("signals", "outcomes", "positions", "markouts", "nbbo")
