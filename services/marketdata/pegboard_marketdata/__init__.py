"""Market data: turns the matcher's reports into fills and the public feeds. Private."""
