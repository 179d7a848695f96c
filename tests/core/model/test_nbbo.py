import random

from pegboard_core.model.messages import Quote
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.prices import CENT


def test_it_is_the_best_of_each_venues_latest_quote():
    chance, nbbo, latest = random.Random(1), Nbbo(), {}
    for _ in range(2000):
        venue = chance.choice("ABC")
        bid, ask = latest[venue] = [chance.randrange(4) * CENT for _ in range(2)]
        nbbo.hear_away(Quote("X", venue, bid or None, 100, ask or None, 100))
        assert nbbo.away_bid == max(bid for bid, _ in latest.values())
        assert nbbo.away_ask == min((ask for _, ask in latest.values() if ask), default=0)
