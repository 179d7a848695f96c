"""The checks that a stored day is whole, and is what its log gives."""
