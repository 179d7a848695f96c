"""One order's life in plain sentences, as the engine decides it in a replay."""
