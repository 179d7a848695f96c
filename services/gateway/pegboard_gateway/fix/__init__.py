"""FIX 4.2 on the wire: frames, tags and our dialect."""
