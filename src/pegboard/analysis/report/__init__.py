"""A day as one web page that works offline."""
