"""The records of a day, and the units, names and settings that they use."""
