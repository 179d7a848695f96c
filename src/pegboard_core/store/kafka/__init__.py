"""Days on Kafka. Private, and imported only for a `kafka://` address."""
