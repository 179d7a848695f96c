"""Market data as a service."""

from pegboard_core.model import topics
from pegboard_core.runtime.downstream import Service
from pegboard_marketdata.stage import MarketData

MARKET_DATA = Service("marketdata", "reports", (*topics.MARKET_DATA, "meta"), MarketData)
