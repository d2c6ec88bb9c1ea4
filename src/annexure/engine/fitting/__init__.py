"""`find`: numbers defined by an optimum or a root."""
