"""Self-trade prevention, 11.190(e)."""

from pegboard_core.model.messages import Stp
from pegboard_matcher.engine.book.orders import Order


def applies(one: Order, other: Order) -> bool:
    return (
        one.terms.stp is not None
        and other.terms.stp is not None
        and one.terms.member == other.terms.member
        and one.terms.stp_group == other.terms.stp_group
    )


def losses(active: Order, active_leaves: int, resting: Order) -> tuple[int, int]:
    """The shares that the active and the resting order lose. At least one loses all."""
    active_is_newer = active.entry > resting.entry
    mode = active.terms.stp if active_is_newer else resting.terms.stp
    smaller = min(active_leaves, resting.leaves)
    if mode is Stp.DECREMENT:
        return smaller, smaller
    if mode is Stp.CANCEL_SMALLER:
        cancel_active, cancel_resting = active_leaves == smaller, resting.leaves == smaller
    elif mode is Stp.CANCEL_BOTH:
        cancel_active = cancel_resting = True
    else:
        cancel_active = active_is_newer == (mode is Stp.CANCEL_NEWEST)
        cancel_resting = not cancel_active
    return active_leaves if cancel_active else 0, resting.leaves if cancel_resting else 0
