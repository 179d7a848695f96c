"""Market data over FIX. It is ours: IEX has none, and sends TOPS and DEEP."""
