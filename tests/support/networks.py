"""Random superstructures on the chemistry of bozkurt-2, as study files."""

import tomli_w


def random_technology(random, step):
    reactions = ["ammonification", "aerobic_growth", "nitrification", "nitritation", "anaerobic_growth"]
    conversions = {name: random.uniform(0.1, 0.9) for name in random.sample(reactions, random.randrange(5))}
    if "nitrification" in conversions:
        conversions["denitrification"] = random.uniform(0, 0.9)
    return {
        "step": step,
        "conversions": conversions,
        "parameters": {"Y": random.uniform(0.05, 0.35)},
        "split": {"water": random.uniform(0.95, 1), "solids": random.uniform(0.02, 1)},
        "costs": {"electricity": f"{random.uniform(0, 0.01)} * inlet.Q"},
        "capital": random.uniform(20, 600),
    }


def write_network(path, random, steps, alternatives, *, sludge_line=False, **rest):
    """Each step has a by-pass. A sludge line sends its water back to the first step."""
    names = [f"s{k}" for k in range(steps)]
    study = {
        "format": 1,
        "extends": "bozkurt-2",
        "remove": ["steps", "technologies"],
        "prices": {name: random.uniform(0, 0.2) for name in ("oxygen", "solids", "methane")},
        "steps": {
            name: {"main": target} for name, target in zip(names, [*names[1:], "effluent"], strict=True)
        },
        "technologies": {},
    }
    for name in names:
        study["technologies"][f"{name}-0"] = {"step": name}
        study["technologies"] |= {
            f"{name}-{k}": random_technology(random, name) for k in range(1, alternatives)
        }
    if sludge_line:
        for table in study["steps"].values():
            table["side"] = "thickening"
        study["steps"]["thickening"] = {"main": "sludge", "side": names[0]}
        for k in range(2):
            split = {"water": random.uniform(0.1, 0.9), "solids": random.uniform(0.8, 1)}
            study["technologies"][f"t-{k}"] = random_technology(random, "thickening") | {"split": split}
    path.write_text(tomli_w.dumps(study | rest))
    return path
