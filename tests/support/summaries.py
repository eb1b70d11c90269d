def flatten(tree, prefix=""):
    flat = {}
    for key, value in tree.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def figures(result):
    """Every effluent mean, criterion and cost of a result."""
    flat = flatten(result.summary)
    chosen = ("effluent.mean.", "criteria", "cost.")
    return {key: value for key, value in flat.items() if key.startswith(chosen) and isinstance(value, float)}
