"""Random plants of library units and random influents, as the files that a user would write."""

import json
import math
from collections import defaultdict

import numpy as np

from outfall_kit.synthetic_influent import BENCHMARK_MEANS
from support.influents import write_rows

# Units that report to the plant's totals. Their counts shape the meters' FMUs, and all else builds nothing.
# These are those of `conventional`.
USUAL_STOCK = {"tank": 3, "takacs_settler": 1, "primary_clarifier": 1, "pump": 3, "thickener": 1}
# The outlet that goes on along the line, and the other.
OUTLETS = {
    "splitter": ("rest", "side"),
    "fraction_splitter": ("rest", "side"),
    "bypass": ("treated", "bypassed"),
    "primary_clarifier": ("overflow", "underflow"),
    "takacs_settler": ("overflow", "underflow"),
    "thickener": ("underflow", "overflow"),
    "dewatering": ("cake", "reject"),
}
DIVIDERS = ["splitter", "splitter", "fraction_splitter", "bypass"]
PARTICULATES = ["X_I", "X_S", "X_BH", "X_BA", "X_P", "X_ND"]


def spread(random, low, high):
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.4g}")


def seldom(random, rare, usual, chance=0.1):
    return random.choice(rare) if random.random() < chance else usual


def random_influent(random, flow, days):
    """Rows 15 minutes to 6 hours apart, with about that flow while there is any."""
    times = np.linspace(0, days, max(1, round(days * random.choice([4, 24, 96]))) + 1)
    noise = np.random.default_rng(random.getrandbits(32))
    rows = np.tile(list(BENCHMARK_MEANS.values()), (len(times), 1)) * spread(random, 0.2, 5)
    rows[:, 0] = flow
    rows *= 1 + random.uniform(0, 0.5) * np.sin(2 * np.pi * times + random.uniform(0, 7))[:, None]
    rows *= noise.uniform(1 - (scatter := random.choice([0, 0.05, 0.3])), 1 + scatter, rows.shape)
    spell = (times >= (start := random.uniform(-0.2, 0.8) * days)) & (times <= start + 0.4 * days)
    rows[spell, 0] *= seldom(random, [0, 0, 5], 1, 0.3)
    rows[:, 0] *= seldom(random, [0], 1)
    absent = [["X_BH"], ["X_BH"], PARTICULATES, ["S_NH", "S_ND", "X_ND"], list(BENCHMARK_MEANS)[1:]]
    for name in seldom(random, absent, [], 0.4):
        rows[:, list(BENCHMARK_MEANS).index(name)] = 0
    return np.column_stack([times, rows])


class RandomPlant:
    """A water line in any order and a sludge line, whose side streams go forward, back or to the other.

    `layout` draws the flowsheet and `random` the numbers, so that one fused FMU can serve many cases.
    """

    def __init__(self, layout, random, flow, least_flow, stock):
        self.layout, self.random, self.flow, self.units, self.connections = layout, random, flow, {}, []
        self.sterile, self.least_flow = random.random() < 0.2, least_flow
        self._feeds = defaultdict(list)
        water = ["tank"] * stock["tank"] + ["takacs_settler"] * stock["takacs_settler"]
        water[:0] = ["primary_clarifier"] * stock["primary_clarifier"]
        if layout.random() < 0.3:
            layout.shuffle(water)
        for kind in layout.choices(DIVIDERS, k=layout.randrange(4)):
            water.insert(layout.randrange(len(water) + 1), kind)
        sludge = ["thickener"] * stock["thickener"] + ["dewatering"] * layout.randrange(2)
        self.water = [self._add(kind) for kind in ("influent", *water, "effluent")]
        self.sludge = [self._add(kind) for kind in (*sludge, "sludge_disposal")]
        self.holding = self._add("holding_tank")
        self._feeds[layout.choice(self.water[1:])].append(f"{self.holding}.outlet")
        for line in (self.water, self.sludge):
            for place, name in enumerate(line[:-1]):
                onward, side = OUTLETS.get(self.units[name]["type"], ("outlet", None))
                self._feeds[line[place + 1]].append(f"{name}.{onward}")
                if side:
                    self._lead(name, f"{name}.{side}", place if line is self.water else 0)
        for name in (self.holding, self.sludge[0]):
            if not self._feeds[name]:
                self._tap(name)
        for _ in range(stock["pump"]):
            feeds, pump = self._feeds[layout.choice(list(self._feeds))], self._add("pump")
            self._feeds[pump].append(feeds.pop())
            feeds.append(f"{pump}.outlet")
        for name, feeds in self._feeds.items():
            self._join(feeds, name)

    def _lead(self, name, stream, place):
        layout, random, unit = self.layout, self.random, self.units[name]
        set_flow = {"splitter": "flow", "takacs_settler": "sludge_flow"}.get(unit["type"])
        tanks = [k for k in range(place) if self.units[self.water[k]]["type"] == "tank"]
        if set_flow and tanks and layout.random() < 0.8:
            target = self.water[layout.choice(tanks)]
            unit[set_flow] = seldom(random, [0], self.flow * spread(random, 0.2, 4))
            if set_flow == "sludge_flow" and layout.random() < 0.8:
                wasting = self._add("fraction_splitter")
                self.units[wasting]["fraction"] = self.least_flow / self.flow * spread(random, 1e-3, 0.05)
                self._feeds[wasting].append(stream)
                self._feeds[self.sludge[0]].append(f"{wasting}.side")
                stream = f"{wasting}.rest"
        else:
            if set_flow:
                unit[set_flow] = seldom(
                    random, [self.flow], self.least_flow * spread(random, 0.01, 0.3), 0.05
                )
            if name in self.sludge:
                target = self.holding
            elif stream.endswith("underflow"):
                target = self.sludge[0]
            else:
                target = layout.choice([*self.water[place + 1 :], self.holding])
            # This may well close an algebraic loop.
            target = seldom(layout, self.water[1:], target, 0.03)
        self._feeds[target].append(stream)

    def _tap(self, target):
        """Takes a share of the effluent, so that no unit is left unconnected."""
        feeds, tap = self._feeds[self.water[-1]], self._add("fraction_splitter")
        self.units[tap]["fraction"] = 0.01
        self._feeds[tap].append(feeds.pop())
        feeds.append(f"{tap}.rest")
        self._feeds[target].append(f"{tap}.side")

    def _join(self, feeds, name):
        while len(feeds) > 1:
            mixer, joined = self._add("mixer"), feeds[:3]
            self.units[mixer]["inlets"] = len(joined)
            self.connections += [f"{feed} -> {mixer}.inlet{k}" for k, feed in enumerate(joined, start=1)]
            feeds = [f"{mixer}.outlet", *feeds[3:]]
        self.connections.append(f"{feeds[0]} -> {name}.inlet")

    def _add(self, kind):
        name = f"{kind}{sum(unit['type'] == kind for unit in self.units.values()) + 1}"
        self.units[name] = {"type": kind, **self._values(kind)}
        return name

    def _values(self, kind):
        random, flow = self.random, self.flow

        def size(low, high):
            return flow * spread(random, low, high) * seldom(random, [0.01, 100], 1, 0.05)

        match kind:
            case "tank":
                biomass = {"X_BH": 0, "X_BA": 0} if self.sterile else {}
                kla = seldom(random, [0], spread(random, 5, 1000), 0.3)
                return {"volume": size(0.02, 1), "kla": kla, "temperature": random.uniform(5, 35), **biomass}
            case "takacs_settler":
                return {"area": size(0.02, 0.3), "height": random.uniform(2, 6)}
            case "primary_clarifier":
                share = seldom(random, [1], spread(random, 1e-3, 0.1), 0.03)
                return {"area": size(0.005, 0.05), "sludge_fraction": share, "smoothed_flow": flow}
            case "thickener" | "dewatering":
                return {
                    "solids": spread(random, 5e3, 3e5),
                    "capture": seldom(random, [1], random.uniform(0.5, 1)),
                }
            case "holding_tank":
                start = random.choice([0, 0.02 * flow])
                return {
                    "lowest_volume": size(1e-4, 0.01),
                    "drain_time": spread(random, 0.02, 2),
                    "outflow": start,
                }
            case "fraction_splitter":
                return {"fraction": seldom(random, [0, 1], random.uniform(0, 0.6))}
            case "bypass":
                return {"capacity": seldom(random, [0], flow * spread(random, 0.7, 5))}
        return {}

    def text(self, start):
        lines = ["format = 1", f'run = {{ start = "{start}", influent = "influent.csv" }}']
        lines += [f"connections = {json.dumps(self.connections, indent=4)}", "[units]"]
        for name, values in self.units.items():
            lines.append(f"{name} = {{ {', '.join(f'{k} = {json.dumps(v)}' for k, v in values.items())} }}")
        return "\n".join(lines)


def write_case(folder, layout, random, start="initial", days=1, stock=USUAL_STOCK):
    flow = spread(random, 50, 1e6)
    rows = random_influent(random, flow, days)
    write_rows(folder / "influent.csv", rows)
    plant = RandomPlant(layout, random, flow, float(rows[:, 1].min()), stock)
    (folder / "plant.toml").write_text(plant.text(start))
    return folder / "plant.toml"
