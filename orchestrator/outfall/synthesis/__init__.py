"""Choosing a treatment train from a superstructure. docs/synthesis.md describes it."""
