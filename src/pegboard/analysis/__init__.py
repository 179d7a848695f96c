"""Measures and views of a stored day."""
