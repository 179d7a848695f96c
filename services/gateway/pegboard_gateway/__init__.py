"""The FIX 4.2 gateway. It writes `orders`, reads `reports`, and has no market rule. Private."""
