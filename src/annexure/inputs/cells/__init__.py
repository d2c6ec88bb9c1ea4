"""One cell, and the number, date or label that it holds."""
