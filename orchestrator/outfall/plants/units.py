"""What each unit of a plant file is: one of the library, a user's own, or a foreign FMU."""

from outfall.documents import Document
from outfall.fmus.recipes import ForeignUnit, Structure, UnitRecipe, source_version
from outfall.fmus.store import interface_of
from outfall.fmus.user_code import UserCode
from outfall.plants.flowsheet import METERS, PlantUnit
from outfall.plants.plant_file import MappingTable, PlantFile, UnitTable
from outfall.plants.settings import Faults, Setting
from outfall_kit.errors import InputError, suggest
from outfall_units import LIBRARY
from outfall_units.unit_type import Choice, Lines

RESERVED_NAMES = {*METERS, "biology", "limits", "time"}
FROM_FILE = ("equations", "python", "fmu")
TYPES = [*(name for name in LIBRARY if name not in METERS.values()), *FROM_FILE]
BALANCE_TOTALS = {"COD_held", "N_held", "solids_held"}


def read_units(
    document: Document, file: PlantFile, settings: dict[str, Setting], faults: Faults
) -> tuple[dict[str, PlantUnit], list[str]]:
    """The units, and warnings about them. Takes the structural arguments out of `settings`."""
    units: dict[str, PlantUnit] = {}
    warnings: list[str] = []
    for name, table in file.units.items():
        try:
            if name in RESERVED_NAMES:
                raise InputError(f"every plant uses the name '{name}'. Choose another.")
            units[name] = _unit(document, name, table, settings, faults, warnings)
            interface_of(units[name])
        except InputError as error:
            faults.add(document.place("units", name), f"{name}: {error}")
    ends = ("influent", "effluent")
    for single in ends if any(table.type in ends for table in file.units.values()) else ():
        if (count := sum(table.type == single for table in file.units.values())) != 1:
            remedy = "Join the streams with a mixer." if count else f'Add one with type = "{single}".'
            faults.add(document.label, f"a plant has one {single}, but this one has {count}. {remedy}")
    once = [
        unit.fmu.folder for unit in units.values() if isinstance(unit, ForeignUnit) and unit.single_instance
    ]
    if len(once) != len(set(once)):
        faults.add(document.label, "two units name an FMU that runs only once in a process. Export it twice.")
    return units, warnings


def _unit(
    document: Document,
    name: str,
    table: UnitTable,
    settings: dict[str, Setting],
    faults: Faults,
    warnings: list[str],
) -> PlantUnit:
    if table.type not in TYPES:
        raise InputError(f"there is no type '{table.type}'. {suggest(table.type, TYPES)}")
    if (table.file is None) == (table.type in FROM_FILE):
        raise InputError(f'the types {", ".join(FROM_FILE)}, and only those, take file = "...".')
    if table.mapping and table.type not in ("python", "fmu"):
        raise InputError("only the types python and fmu take a mapping. Remove it.")
    if table.file is None:
        return UnitRecipe(table.type, _structure(name, table.type, settings, faults))
    path = document.path.parent / table.file
    if table.type == "equations":
        return UnitRecipe(table.type, code=UserCode.read(path))

    # Only plants with such units wait for these imports.
    from outfall.fmus.foreign import describe
    from outfall.fmus.unpacking import unpack
    from outfall.plants.mapping import Mapper

    folder = unpack(path) if table.type == "fmu" else UserCode.read(path).python_fmu(source_version())
    theirs = describe(folder, str(path))
    mapper = Mapper(theirs, table.mapping or MappingTable(), plant_stream())
    unit = ForeignUnit(table.type, name, mapper.fmu(), theirs.single_instance)
    if mapper.without_units and table.type == "fmu":
        shown = ", ".join(mapper.without_units[:5]) + (", ..." if len(mapper.without_units) > 5 else "")
        warnings.append(f"{name}: its FMU gives no unit for {shown}, so Outfall's own units were assumed.")
    return unit


def balance_warnings(units: dict[str, PlantUnit]) -> list[str]:
    """For the units that hold water, but do not say what is in it."""
    warnings = []
    for name, unit in units.items():
        interface = interface_of(unit)
        # A stream of water and solids alone has no COD or nitrogen to balance.
        holds_water = any(len(members) > 2 for members in interface.inlets.values()) and (
            isinstance(unit, ForeignUnit) or (unit.code and interface.of_kind("state"))
        )
        if holds_water and (lacking := BALANCE_TOTALS - {variable.total for variable in interface.variables}):
            warnings.append(
                f"{name} does not report {', '.join(sorted(lacking))}, so the balances cannot be expected to "
                "close. Criteria and costs count only the totals that it reports."
            )
    return warnings


def plant_stream() -> dict[str, str]:
    """The members of a stream, and their units."""
    influent = interface_of(UnitRecipe("influent"))
    return {member: influent[f"outlet.{member}"].unit for member in influent.outlets["outlet"]}


def _structure(name: str, unit_type: str, settings: dict[str, Setting], faults: Faults) -> Structure:
    structure: Structure = {}
    for key, allowed in LIBRARY[unit_type].structure.items():
        if not (setting := settings.pop(f"{name}.{key}", None)):
            continue
        if isinstance(allowed, Lines):
            lines = setting.value
            if isinstance(lines, list) and len(lines) <= allowed.most and all(type(x) is str for x in lines):
                structure[key] = tuple(lines)
            else:
                faults.add(setting.place, f"{name}.{key} must be a list of at most {allowed.most} texts.")
        elif isinstance(allowed, Choice):
            if setting.value in allowed.names:
                structure[key] = setting.value
            else:
                faults.add(setting.place, f"{name}.{key} must be one of {', '.join(allowed.names)}.")
        elif setting.number is not None and setting.number in allowed:
            structure[key] = int(setting.number)
        else:
            faults.add(
                setting.place, f"{name}.{key} must be a whole number from {allowed[0]} to {allowed[-1]}."
            )
    return structure
