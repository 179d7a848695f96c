"""The matcher: rebuilds the book from the log, and reports what happens in it. Private."""
