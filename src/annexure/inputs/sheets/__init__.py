"""What every reader of a sheet shares: its conventions, and the words that give a figure its unit."""
