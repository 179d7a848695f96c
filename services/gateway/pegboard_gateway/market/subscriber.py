"""One connection's requests for market data. Its subscriptions end with it."""

from collections import deque
from collections.abc import Callable
from typing import Final

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import Fault, format_timestamp
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.market import requests
from pegboard_gateway.market.listings import Market
from pegboard_gateway.market.requests import Request
from pegboard_gateway.market.subscription import Subscription

# MDReqRejReason.
_UNKNOWN_SYMBOL, _DUPLICATE_ID, _OVER_THE_LIMIT = "0", "1", "2"
_BAD_DEPTH, _NOT_AGGREGATED, _BAD_ENTRY_TYPE = "5", "7", "8"
_ENTRY_TYPES: Final = {requests.BID, requests.OFFER, requests.TRADE}
_MOST_UNANSWERED: Final = 1000


class Subscriber:
    def __init__(
        self,
        send: Callable[[str, Fields, str], None],
        limit: int,
        clock_offset: int,
        time_decimals: int,
    ) -> None:
        """`limit` is of subscriptions. A request has one for each of its symbols."""
        self._send, self._limit = send, limit
        self._clock_offset, self._time_decimals = clock_offset, time_decimals
        self._unanswered: deque[Request] = deque()
        self._by_id: dict[str, list[Subscription]] = {}

    def wants_data(self) -> bool:
        return bool(self._unanswered or self._by_id)

    def unanswered(self) -> int:
        return len(self._unanswered)

    def request(self, fields: Fields, text: str) -> Fault | None:
        """Take a MarketDataRequest, for `publish` to answer."""
        request = requests.read_request(fields, text)
        if isinstance(request, Fault):
            return request
        if len(self._unanswered) < _MOST_UNANSWERED:
            self._unanswered.append(request)
        else:
            self._reject(request, _OVER_THE_LIMIT, f"{_MOST_UNANSWERED} requests await an answer")
        return None

    def publish(self, market: Market, count: int) -> None:
        """Bring each subscription up to date, and then answer the oldest `count` requests."""
        subscriptions = [one for several in self._by_id.values() for one in several]
        for subscription in subscriptions:
            if (update := subscription.update()) is not None:
                self._send(*update)
        self._tell_of_halts(subscriptions)
        for _ in range(count):
            self._answer(self._unanswered.popleft(), market)

    def close(self) -> None:
        self._unanswered.clear()
        for request_id in list(self._by_id):
            self._unsubscribe(request_id)

    def _answer(self, request: Request, market: Market) -> None:
        if refusal := self._refusal(request, market):
            self._reject(request, *refusal)
            return
        if request.kind != requests.UNSUBSCRIBE:
            subscriptions = self._by_id[request.id] = [
                Subscription(request, symbol, market.listings[symbol], self._timestamp)
                for symbol in request.symbols
            ]
            for subscription in subscriptions:
                self._send(*subscription.snapshot())
            self._tell_of_halts(subscriptions)
        if request.kind != requests.SUBSCRIBE:
            self._unsubscribe(request.id)

    def _refusal(self, request: Request, market: Market) -> tuple[str, str] | None:
        """MDReqRejReason, if FIX has one for it, and why."""
        if request.kind == requests.UNSUBSCRIBE:
            known = request.id in self._by_id
            return None if known else ("", "No subscription has this MDReqID (262)")
        if request.id in self._by_id:
            return _DUPLICATE_ID, "A subscription already has this MDReqID (262)"
        if request.depth < 0:
            return _BAD_DEPTH, "MarketDepth (264) is 1 for the NBBO, or else 0 or a count of levels"
        if not request.aggregated:
            return _NOT_AGGREGATED, "The book is by price: AggregatedBook (266) must be Y"
        if others := sorted(request.entry_types - _ENTRY_TYPES):
            return _BAD_ENTRY_TYPE, f"MDEntryType (269) = {others[0]} is not supported: use 0 1 2"
        for symbol in request.symbols:
            if symbol not in market.listings:
                return _UNKNOWN_SYMBOL, f"unknown_symbol: the day has not listed or quoted {symbol}"
        held = sum(map(len, self._by_id.values())) if request.kind == requests.SUBSCRIBE else 0
        if held + len(request.symbols) > self._limit:
            return _OVER_THE_LIMIT, f"A session may have {self._limit} subscriptions to symbols"
        return None

    def _tell_of_halts(self, subscriptions: list[Subscription]) -> None:
        """Once for a symbol, however many of the subscriptions are to it."""
        told = set()
        for subscription in subscriptions:
            for halt in subscription.take_halts():
                if (subscription.symbol, halt) not in told:
                    told.add((subscription.symbol, halt))
                    self._send(*subscription.status(halt))

    def _unsubscribe(self, request_id: str) -> None:
        for subscription in self._by_id.pop(request_id):
            subscription.close()

    def _reject(self, request: Request, code: str, text: str) -> None:
        fields = request.route | {tags.MD_REQ_ID: request.id}
        if code:
            fields[tags.MD_REQ_REJ_REASON] = code
        self._send(tags.MARKET_DATA_REJECT, fields | {tags.TEXT: text}, "")

    def _timestamp(self, time: int) -> str:
        return format_timestamp(time - self._clock_offset, self._time_decimals)
