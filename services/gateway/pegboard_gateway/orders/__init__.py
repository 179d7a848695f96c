"""Translates between FIX's application messages and the exchange's requests and reports."""
