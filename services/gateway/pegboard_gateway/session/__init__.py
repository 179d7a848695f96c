"""FIX sessions: connections, logons, sequence numbers, resends, order entry and their store."""
