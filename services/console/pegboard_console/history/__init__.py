"""Follows a day, and keeps what it has read so that any moment can be looked up."""
