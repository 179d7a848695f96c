"""The checks that a stored day is whole, is what its log gives, and obeyed the rules."""
