"""From a unit to C, Python, a model description and an FMU."""
