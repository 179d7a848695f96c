"""What the engine does with each input, one rule of the rule book to a module."""
