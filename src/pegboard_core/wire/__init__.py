"""Avro: the schemas, the codec that is generated from them, and container files."""
