"""Captures of IEX's feeds: packets hold segments, which hold messages of TOPS or DEEP."""
