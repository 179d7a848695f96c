"""Compiled, resting orders are hidden from the garbage collector, so nothing else may free them."""

import gc
import sys

from matcher.engine.script import Script


def test_a_dropped_exchange_frees_its_orders():
    member = "".join(["MEM", "BER"])
    script, unused = Script(), sys.getrefcount(member)
    script.play("quote 10.00 10.10")
    for number, order in enumerate(["10.00", "10.00 d_limit max_floor=100", "midpoint_peg"]):
        script.step(f"order {number} buy 200 {order}".split(), script.time)
    for order in script.exchange.books["T"].live_orders():
        order.terms.account = member
    del order, script
    gc.collect()
    assert sys.getrefcount(member) == unused
