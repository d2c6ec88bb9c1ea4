"""Tidy sheets, whose layout is recognised without a map."""
