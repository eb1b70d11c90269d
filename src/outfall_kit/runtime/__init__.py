"""Code that travels inside FMUs: the C runtime and the pythonfmu slave."""
