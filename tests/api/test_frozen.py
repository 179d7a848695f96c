"""What a strategy or a program is given is an ordinary instance of its public class."""

import dataclasses
import pickle
from decimal import Decimal

import pytest

import pegboard
from pegboard.backtests.views import make_quote


def test_a_quickly_made_value_is_like_any_other():
    fields = (1, "XYZ", Decimal("10.00"), None)
    quote = make_quote(*fields)
    assert type(quote) is pegboard.Quote
    assert {quote, pickle.loads(pickle.dumps(quote))} == {pegboard.Quote(*fields)}
    assert dataclasses.replace(quote, time=2).time == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        quote.bid = None
