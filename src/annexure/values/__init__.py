"""What a formula can evaluate to, and the arithmetic on it."""
