"""The operator's commands for a live day: check the subject, send it, and wait for the answer."""
