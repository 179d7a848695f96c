"""A day as IEX's own market-data feeds, TOPS 1.6 and DEEP 1.0, in a packet capture."""

from pegboard_marketdata.feeds.capture import write_capture

__all__ = ["write_capture"]
