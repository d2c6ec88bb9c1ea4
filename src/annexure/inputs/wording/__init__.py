"""The words with which a sheet states a unit, a scale, a period or a basis. They are understood or refused."""
