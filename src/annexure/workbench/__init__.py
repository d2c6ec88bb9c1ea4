"""`annexure serve`: drafting, checking and comparing in a browser, on this machine only."""
