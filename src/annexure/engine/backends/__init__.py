"""Each module gives the primitives one meaning. Every `match` here is exhaustive, so mypy finds a missing case."""
