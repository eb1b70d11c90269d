"""Influent series and their files."""
