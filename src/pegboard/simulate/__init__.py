"""Made-up markets and order flow, for the demo, for tests and for benchmarks."""
