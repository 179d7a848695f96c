"""Users' files: the inputs that we read, and the rows that we write."""
