"""What changed in meaning between two rulebooks."""
