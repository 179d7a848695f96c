"""Runs stages over a live day of either kind, exactly once, and day after day."""
