"""The commands. Each is a thin call into the Python interface, and imports late what is slow."""
