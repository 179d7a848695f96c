"""Whole days, matched from inputs that are all at hand: what `run` and `demo` do."""
