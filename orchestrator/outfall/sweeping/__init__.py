"""Sweeps: a plant over a grid of values, over samples of uncertain ones, or over both."""
