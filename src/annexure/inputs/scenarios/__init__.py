"""The scenarios of a sweep."""
