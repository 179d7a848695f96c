"""Market data as a service."""

from pegboard import topics
from pegboard.live.derived import Service
from pegboard_marketdata.stage import MarketData

MARKET_DATA = Service("marketdata", "reports", (*topics.MARKET_DATA, "meta"), MarketData)
