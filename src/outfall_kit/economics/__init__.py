"""Price books and their formulas."""
