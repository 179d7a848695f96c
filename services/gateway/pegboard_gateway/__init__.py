"""The FIX 4.2 gateway: a member of the day like any other, with no rule of the market. Private."""
