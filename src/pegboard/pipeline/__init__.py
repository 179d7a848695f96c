"""Takes new inputs through the sequencer, the matcher and market data, in one process."""
