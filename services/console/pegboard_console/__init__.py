"""The web console: a page, and the JSON and WebSocket API that it uses."""
