"""A live exchange for a FIX client's tests: `serve`, and the pytest fixture."""
