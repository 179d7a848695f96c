"""Holds `sessions` against `orders` and `reports`. It imports nothing from the gateway."""
