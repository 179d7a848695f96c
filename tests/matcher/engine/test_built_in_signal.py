import pytest

from matcher.engine.script import Script
from pegboard_core.model.messages import Instability


def test_the_built_in_signal_acts_on_the_nbbo_that_its_own_quote_made():
    script = Script(signal="2017")
    script.play("; ".join(f"quote 10.00 10.10 venue={venue}" for venue in ("XNYS", "XNGS", "BATS")))
    script.play("status ssr_on; order A short 100 10.10 d_limit")
    script.play("at 13:00:00; quote 10.00 10.11 venue=XNGS")
    told = script.tell("at 13:00:00.0003; quote 10.11 10.12 venue=BATS")
    assert told[-1] == "A repriced @10.12 short_sale"


def test_the_least_z_above_the_threshold_fires():
    """N 2, F 3, NC -4, FC 1, EPos, ENegPrev and Delta 3 give z = -0.2006, so p = 0.45002."""
    script = Script(signal="2017")
    leaving = ("XNGS", "EDGX", "BATS", "ARCX", "XBOS")
    script.play("quote 10.00 10.02 venue=XNYS; quote 9.00 10.02 venue=EDGA")
    script.play("; ".join(f"quote 10.00 10.03 venue={venue}" for venue in leaving))
    script.play("; ".join(f"at 13:00:00; quote 9.99 10.03 venue={venue}" for venue in leaving))
    [signal] = script.play("at 13:00:00.0003; quote 10.00 10.02 venue=BATY")
    assert isinstance(signal, Instability)
    assert (signal.side, signal.price, signal.built_in) == ("buy", 10_000_000, True)


@pytest.mark.parametrize(("ask", "fires"), [("10.03", True), ("10.05", False)])
def test_a_venue_that_falls_back_to_the_new_near_price_has_joined_it(ask, fires):
    script = Script(signal="2017")
    script.play("quote 10.01 10.02 venue=BATS; quote 10.00 10.03 venue=XNGS")
    if not fires:
        script.play("quote 9.00 10.03 venue=XNYS")
    script.play(f"at 13:00:00; quote 10.01 {ask} venue=BATS")
    assert bool(script.play("at 13:00:00.0001; quote 10.01 10.04 venue=XNGS")) == fires
