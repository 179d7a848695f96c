"""Speed and memory, as ratios of things measured side by side. `make bench` runs them."""
