"""The Robustness Index: whether a plant's cost holds when the plant or its load is a little different."""
