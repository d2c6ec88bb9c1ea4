"""Results as JSON, and the schemas that describe them."""
