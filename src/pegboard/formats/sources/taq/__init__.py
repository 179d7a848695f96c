"""TAQ, as events: NYSE's daily files, WRDS's tables, monthly TAQ and R's highfrequency."""

from pegboard.formats.sources.taq.layout import NAMES
from pegboard.formats.sources.taq.source import Taq

__all__ = ["NAMES", "Taq"]
