"""Databento's records, from a table or from DBN."""
