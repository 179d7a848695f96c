"""The engine's state: orders, their queues, and the market around them."""
