"""HTTP and WebSocket: who may ask, and the routes."""
