"""Biological models as data."""
