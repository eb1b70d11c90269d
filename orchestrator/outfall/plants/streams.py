"""A plant file's `connections`: each outlet to one inlet, and none left open."""

from outfall.documents import Document
from outfall.plants.settings import Faults
from outfall_kit.errors import InputError, suggest
from outfall_kit.interface import Interface

ARROW = "->"


def connect_streams(
    document: Document, lines: list[str], interfaces: dict[str, Interface], faults: Faults
) -> dict[str, str]:
    """For every member of every inlet, the outlet member that feeds it."""
    connections: dict[str, str] = {}
    used: set[str] = set()
    misread = False
    for line in lines:
        try:
            if line.count(ARROW) != 1:
                raise InputError(
                    f"'{line}' is not a connection. Write it as 'tank1.outlet {ARROW} tank2.inlet'."
                )
            outlet, inlet = (end.strip() for end in line.split(ARROW))
            members = _members(outlet, "outlet", interfaces)
            if members != _members(inlet, "inlet", interfaces):
                raise InputError(f"{outlet} and {inlet} carry different components.")
            for end, remedy in (
                (outlet, "Divide it with a splitter."),
                (inlet, "Join its feeds with a mixer."),
            ):
                if end in used:
                    raise InputError(f"{end} is connected twice. {remedy}")
        except InputError as error:
            faults.add(document.place_of_text(line), str(error))
            misread = True
            continue
        used |= {outlet, inlet}
        connections |= {f"{inlet}.{member}": f"{outlet}.{member}" for member in members}

    # A faulty line leaves its ends open too, and saying so would only bury the cause.
    if misread:
        return connections
    for unit, interface in interfaces.items():
        for port in (*interface.inlets, *interface.outlets):
            if (end := f"{unit}.{port}") not in used:
                line = f"... {ARROW} {end}" if port in interface.inlets else f"{end} {ARROW} ..."
                faults.add(
                    document.place("units", unit), f'{end} is not connected. Add "{line}" to connections.'
                )
    return connections


def _members(end: str, role: str, interfaces: dict[str, Interface]) -> list[str]:
    unit, _, port = end.partition(".")
    if unit not in interfaces:
        raise InputError(f"the plant has no unit '{unit}'. {suggest(unit, interfaces)}")
    interface = interfaces[unit]
    ports = interface.inlets if role == "inlet" else interface.outlets
    if port in interface:
        raise InputError(
            f'{end} is a signal, not a stream. Connect it in the unit that reads it: kla = "unit.output".'
        )
    if port in interface.inlets | interface.outlets and port not in ports:
        raise InputError(f"{end} is not an {role}. A connection runs from an outlet to an inlet.")
    if port not in ports:
        raise InputError(f"{unit} has no {role} '{port}'. {suggest(port, ports)}")
    return ports[port]
