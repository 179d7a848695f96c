"""The opening's reports. The conformance cases have its prices."""

from matcher.engine.script import QUOTE, Script


def test_the_opening_gives_its_reasons():
    script = Script()
    assert script.tell(f"at 09:00:00; {QUOTE} order A buy 100 10.05") == ["A accepted queued"]
    assert script.tell("order B sell 100 10.05; at 09:30:00; clock") == [
        "A filled 100 @10.05 opening",
        "B filled 100 @10.05 opening",
    ]


def test_a_queued_order_enters_against_the_book_that_the_opening_left():
    script = Script()
    script.play(f"at 09:00:00; {QUOTE} order A buy 100 midpoint_peg min_qty=100")
    script.play("order H sell 100 10.05 hidden min_qty=100 tif=sys")
    script.play("order S sell 100 10.04 tif=sys; order B buy 100 10.04")
    assert script.tell("at 09:30:00; clock")[2:] == ["A filled 100 @10.05", "H filled 100 @10.05"]
