"""t, F and regression maps, the corrections for their many tests, and their results."""
