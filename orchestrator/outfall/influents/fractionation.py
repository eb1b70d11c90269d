"""From a laboratory's analyses to ASM1 components. Every row keeps its COD and its nitrogen.

The composition is that of the ASM1 tank (`outfall_kit.biology.asm1`), which this cannot import because
it would load SymPy. A test holds the two together.
"""

from collections.abc import Mapping, Set

import numpy as np
from numpy.typing import NDArray

from outfall.influents.cells import Array
from outfall.influents.mapping import Fractions
from outfall.influents.needs import Needs
from outfall.influents.notes import Fault, Notes
from outfall.influents.series import COLUMNS, WHEN_ABSENT
from outfall.influents.vocabulary import ANALYSES

SOLIDS_PER_COD = 0.75
CARBON = ("S_I", "S_S", "X_I", "X_S", "X_BH")
NITROGEN = ("S_NH", "S_ND", "X_ND")
SHARES = ("S_I", "S_S", "X_I", "X_BH")


def lacking(present: Set[str], needs: Needs) -> dict[str, str]:
    """What must yet be given, by the key of one column that would do."""
    others = [name for name in needs.units if not (needs.has_asm1 and name in COLUMNS)]
    wanted = {name: name for name in dict.fromkeys([needs.flow, *others]) if name not in present}
    if needs.flow in wanted:
        wanted[needs.flow] = f"the flow {needs.flow}"
    if not needs.has_asm1:
        return wanted
    for group, analyses, words in (
        (CARBON, ("COD", "BOD5"), "COD or BOD5"),
        (NITROGEN, ("TKN", "TN"), "nitrogen (TKN, total nitrogen or ammonium)"),
    ):
        absent, begun = [name for name in group if name not in present], present & (set(group) - {"S_NH"})
        if absent and not present & set(analyses) and (begun or not present & set(group)):
            wanted[absent[0] if begun else analyses[0]] = ", ".join(absent) if begun else words
    return wanted


def unused(present: Set[str], needs: Needs) -> set[str]:
    """Components that are all there go before analyses, and analyses before a few components."""
    if not needs.has_asm1:
        return set()
    idle = {"COD", "BOD5", "TSS"} if present >= set(CARBON) else {"X_S", "X_BA", "X_P"}
    idle |= {"TKN", "TN"} if present >= set(NITROGEN) else {"S_ND", "X_ND"}
    return (idle | ({"TN"} if "TKN" in present else set())) - (set(needs.units) - set(COLUMNS))


def components(
    values: Mapping[str, Array], needs: Needs, shares: Fractions, notes: Notes
) -> dict[str, Array]:
    """The columns that the plant takes."""
    C = dict(values)
    if needs.has_asm1:
        if absent := {name: value for name, value in WHEN_ABSENT.items() if name not in C}:
            assumed = ", ".join(f"{name} = {value:g}" for name, value in absent.items())
            text = f"{notes.name} lacks some columns, so these were assumed: {assumed}."
            (notes.assumptions if C.keys() & set(ANALYSES) else notes.warnings).append(text)
        C |= {name: np.full(len(C[needs.flow]), value) for name, value in absent.items()}
        if not C.keys() >= set(CARBON):
            C |= _carbon(values, needs.composition, shares, notes)
        if not C.keys() >= set(NITROGEN):
            C |= _nitrogen(C, needs.composition, shares, notes)
    return {name: C[name] for name in needs.accepted if name in C}


def analyses(C: Mapping[str, Array], p: Mapping[str, float]) -> dict[str, Array]:
    particulate = C["X_I"] + C["X_S"] + C["X_BH"] + C["X_BA"] + C["X_P"]
    TKN = C["S_NH"] + C["S_ND"] + C["X_ND"] + _bound_nitrogen(C, p)
    return {
        "COD": C["S_I"] + C["S_S"] + particulate,
        "BOD5": p["bod_factor"] * (C["S_S"] + C["X_S"] + (1 - p["f_P"]) * (C["X_BH"] + C["X_BA"])),
        "TSS": SOLIDS_PER_COD * particulate,
        "TKN": TKN,
        "TN": TKN + C["S_NO"],
    }


def _bound_nitrogen(C: Mapping[str, Array], p: Mapping[str, float]) -> Array:
    return p["i_XB"] * (C["X_BH"] + C["X_BA"]) + p["i_XP"] * (C["X_I"] + C["X_P"])


def _carbon(
    given: Mapping[str, Array], p: Mapping[str, float], shares: Fractions, notes: Notes
) -> dict[str, Array]:
    """BOD5 settles X_I and TSS settles S_S, unless the user has."""
    fixed = shares.model_fields_set | given.keys()
    if "COD" in given:
        COD = given["COD"]
    else:
        ratio = p["bod_factor"] * (1 - shares.S_I - shares.X_I - p["f_P"] * shares.X_BH)
        if ratio <= 0:
            raise Fault(
                "its COD cannot be told from BOD5 if none of it is biodegradable. Lower the inert fractions."
            )
        COD = given["BOD5"] / ratio
        notes.warn(f"it has no COD, so that was taken as BOD5 / {ratio:.3g}.")
    C = {name: given.get(name, getattr(shares, name) * COD) for name in SHARES}
    how = {name: "as given" if name in given else f"{100 * getattr(shares, name):.3g} %" for name in SHARES}
    from_BOD = given.keys() >= {"COD", "BOD5"} and "X_I" not in fixed and p["bod_factor"] > 0
    from_TSS = "TSS" in given and "S_S" not in fixed
    settled = [
        name for name in SHARES if not (name == "X_I" and from_BOD) and not (name == "S_S" and from_TSS)
    ]
    room = COD - sum(C[name] for name in settled)
    if (over := room < -1e-9 * COD).any():
        raise Fault(f"{', '.join(settled)} add up to more than the COD, in {_rows(over)}. Lower one.")
    room = np.maximum(room, 0)
    if from_BOD:
        inert = COD - C["S_I"] - p["f_P"] * C["X_BH"] - given["BOD5"] / p["bod_factor"]
        C["X_I"], how["X_I"] = _within(inert, room, "BOD5", notes), "from BOD5"
        room = room - C["X_I"]
    if from_TSS:
        slow = _within(given["TSS"] / SOLIDS_PER_COD - C["X_I"] - C["X_BH"], room, "TSS", notes)
        C["S_S"], how["S_S"] = room - slow, "from TSS"
        room = slow
    idle = [
        name
        for name, used in (("BOD5", from_BOD or "COD" not in given), ("TSS", from_TSS))
        if name in given and not used
    ]
    parts = ", ".join(f"{name} {text}" for name, text in how.items())
    notes.assume(
        f"its COD was divided into {parts}, and the rest X_S."
        + (f" That leaves {' and '.join(idle)} unused." if idle else "")
    )
    return C | {"X_S": room}


def _within(wanted: Array, room: Array, analysis: str, notes: Notes) -> Array:
    reached = np.clip(wanted, 0, room)
    if (missed := ~np.isclose(reached, wanted)).any():
        notes.warn(f"in {_rows(missed)}, no division of the COD gives the {analysis}. The nearest was taken.")
    return reached


def _nitrogen(
    C: Mapping[str, Array], p: Mapping[str, float], shares: Fractions, notes: Notes
) -> dict[str, Array]:
    if "TKN" in C:
        TKN = C["TKN"]
    elif "TN" in C:
        if (over := C["S_NO"] > C["TN"]).any():
            raise Fault(
                f"its nitrate exceeds its total nitrogen, in {_rows(over)}. Correct them, or their units."
            )
        TKN = C["TN"] - C["S_NO"]
        notes.assume("its TKN is its total nitrogen less its nitrate.")
    else:
        TKN = C["S_NH"] / shares.S_NH
        notes.warn(f"it has no TKN, so that was taken as ammonium / {shares.S_NH:g}.")
    if "S_NH" not in C:
        S_NH = np.clip(TKN - _bound_nitrogen(C, p), 0, shares.S_NH * TKN)
        notes.assume(f"it has no ammonium, so that was taken as {100 * shares.S_NH:.3g} % of TKN.")
    else:
        S_NH = np.minimum(C["S_NH"], TKN)
        if (over := C["S_NH"] > TKN).any():
            notes.warn(f"in {_rows(over)}, ammonium exceeds TKN, and was lowered to it.")

    # Biomass and inert solids hold nitrogen. Where there is too little for them, they give way to X_S.
    moved = {name: C[name] for name in ("X_S", "X_BH", "X_I", "X_BA", "X_P")}
    short = _bound_nitrogen(C, p) > TKN - S_NH + 1e-9
    for name, content in (("X_BH", "i_XB"), ("X_I", "i_XP"), ("X_BA", "i_XB"), ("X_P", "i_XP")):
        if p[content]:
            excess = np.clip((_bound_nitrogen(moved, p) - (TKN - S_NH)) / p[content], 0, moved[name])
            moved |= {name: moved[name] - excess, "X_S": moved["X_S"] + excess}
    if short.any():
        notes.warn(
            f"in {_rows(short)}, the organic nitrogen is too little for X_BH and X_I, so some of their COD "
            "became X_S. Lower their fractions, or biology.i_XP."
        )
    free = np.maximum(TKN - S_NH - _bound_nitrogen(moved, p), 0)
    notes.assume(
        f"of its biodegradable organic nitrogen, {100 * shares.S_ND:.3g} % is S_ND, and the rest X_ND."
    )
    return moved | {"S_NH": S_NH, "S_ND": shares.S_ND * free, "X_ND": (1 - shares.S_ND) * free}


def _rows(which: NDArray[np.bool_]) -> str:
    return f"{which.sum()} of {len(which)} rows"
