"""Runs a user's strategy against a recorded market."""
