"""Terms over arrays of scenarios, in float64, with a bound on the rounding error."""
