"""A whole study: plan it, simulate its power, run it, and write the report."""
