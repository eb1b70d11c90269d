"""Running FMUs: one alone, many coupled, and the search for a steady state."""
