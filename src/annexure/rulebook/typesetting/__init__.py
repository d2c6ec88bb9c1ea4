"""Formulas laid out as a decision sets them, for any format that can show mathematics."""
