"""What the services stand on: records, their encoding and storage, and the runtime. Private."""
