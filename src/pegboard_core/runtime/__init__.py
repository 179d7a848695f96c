"""Runs services over a live day of either kind, exactly once, and day after day.

`service` has the interface. `process` starts a `driver` for each shard, which makes the commits.
"""
