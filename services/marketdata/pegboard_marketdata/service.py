"""Market data as a service."""

from pegboard_core.model import topics
from pegboard_core.runtime.downstream import DownstreamService
from pegboard_marketdata.stage import MarketData


class MarketDataService(DownstreamService):
    name = "marketdata"
    source = "reports"
    outputs = (*topics.MARKET_DATA, "meta")

    def new_stage(self) -> MarketData:
        return MarketData()
