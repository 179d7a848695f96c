"""The sequencer: puts members' requests and market data into one order. Private."""
