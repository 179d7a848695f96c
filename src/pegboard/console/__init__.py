"""Wires the web console to the replay, `explain`, `audit` and the rest of the library."""
