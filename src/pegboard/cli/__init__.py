"""The `pegboard` command. Private, but for the command line itself.

Each command imports what it needs when it runs, so that `--help` stays quick.
"""
