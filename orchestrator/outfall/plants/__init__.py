"""From a plant file to a checked flowsheet."""
