"""Making FMUs, and keeping them."""
