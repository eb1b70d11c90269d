"""A plant as an SSP 1.0 package: an FMU for each unit, their connections, parameters and a step."""

from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement

from outfall.durations import describe
from outfall.export.safe_step import safe_step
from outfall.fmus.making import Build, make_archives
from outfall.master.protocol import Protocol
from outfall.plants.flowsheet import Flowsheet
from outfall_kit.export.archive import zipped
from outfall_kit.export.model_description import generation_tool, xml_bytes
from outfall_kit.interface import EXTRAPOLATE, fmi_name
from outfall_kit.language.composition import with_rows, with_starts
from outfall_kit.language.equations import Equations

STANDARD = "http://ssp-standard.org/SSP1"
NAMESPACES = {
    "xmlns:ssd": f"{STANDARD}/SystemStructureDescription",
    "xmlns:ssc": f"{STANDARD}/SystemStructureCommon",
    "xmlns:ssv": f"{STANDARD}/SystemStructureParameterValues",
    "xmlns:osp": "http://opensimulationplatform.com/SSP/OSPAnnotations",
    "xmlns:oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
}
PARAMETER_SET = "plant"


def system_package(
    name: str, sheet: Flowsheet, protocol: Protocol, at_start: dict[str, float], build: Build, progress: bool
) -> tuple[bytes, list[str]]:
    """The package, and warnings. `at_start` has every variable's value as the run begins."""
    step, warnings = safe_step(sheet, protocol, progress=progress)
    starts = at_start | {target: at_start[source] for target, source in sheet.connections.items()}
    units = []
    for unit, recipe in sheet.units.items():
        equations = with_rows(recipe.equations(), protocol.rows.tolist())
        own = {
            v.name: starts[f"{unit}.{v.name}"]
            for v in equations.interface.of_kind("state", "input", "parameter")
        }
        # Most masters ignore a parameter set unless asked for it, so each FMU starts at its own values too.
        units.append(
            replace(with_starts(equations, own), name=unit, duration=protocol.end, extrapolates=True)
        )
    archives = make_archives(units, build, progress=progress)
    files = {f"resources/{unit.name}.fmu": archive for unit, archive in zip(units, archives, strict=True)}
    return zipped(
        files | {"SystemStructure.ssd": _structure(name, sheet, units, protocol.end, step)}
    ), warnings


def _structure(name: str, sheet: Flowsheet, units: list[Equations], stop: float, step: float) -> bytes:
    description = f"Run it with a fixed step of {describe(step)} or less."
    about = {"version": "1.0", "name": name, "description": description, "generationTool": generation_tool()}
    root = Element("ssd:SystemStructureDescription", NAMESPACES | about)
    system = SubElement(root, "ssd:System", name=name)
    elements = SubElement(system, "ssd:Elements")
    for unit in units:
        _add_component(elements, unit, sheet)
    connections = SubElement(system, "ssd:Connections")
    for target, source in sheet.connections.items():
        ends: dict[str, str] = {}
        for end, variable in (("start", source), ("end", target)):
            element, _, connector = variable.partition(".")
            ends |= {f"{end}Element": element, f"{end}Connector": fmi_name(connector)}
        SubElement(connections, "ssd:Connection", ends)

    # SSP has no place for a step, so each tool has an annotation of its own.
    settings = SubElement(
        SubElement(_annotation(system, "org.openmodelica"), "oms:Annotations"), "oms:SimulationInformation"
    )
    SubElement(settings, "oms:FixedStepMaster", description="oms-ma", stepSize=repr(step))
    experiment = SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime=f"{stop:.15g}")
    algorithm = SubElement(_annotation(experiment, "com.opensimulationplatform"), "osp:Algorithm")
    SubElement(algorithm, "osp:FixedStepAlgorithm", baseStepSize=repr(step))
    return xml_bytes(root)


def _annotation(parent: Element, tool: str) -> Element:
    return SubElement(SubElement(parent, "ssd:Annotations"), "ssc:Annotation", type=tool)


def _add_component(parent: Element, unit: Equations, sheet: Flowsheet) -> None:
    source = f"resources/{unit.name}.fmu"
    component = SubElement(
        parent, "ssd:Component", name=unit.name, source=source, type="application/x-fmu-sharedlibrary"
    )
    connectors = SubElement(component, "ssd:Connectors")
    for variable in unit.interface.of_kind("input", "output", "parameter"):
        # With no unit named here, both ends keep their FMUs' own, and no master converts anything.
        SubElement(
            SubElement(connectors, "ssd:Connector", name=fmi_name(variable.name), kind=variable.kind),
            "ssc:Real",
        )
    settable = [*unit.interface.of_kind("input", "parameter"), replace(EXTRAPOLATE, start=1.0)]
    binding = SubElement(SubElement(component, "ssd:ParameterBindings"), "ssd:ParameterBinding")
    values = SubElement(binding, "ssd:ParameterValues")
    parameters = SubElement(
        SubElement(values, "ssv:ParameterSet", version="1.0", name=PARAMETER_SET), "ssv:Parameters"
    )
    for variable in settable:
        if f"{unit.name}.{variable.name}" not in sheet.connections:
            parameter = SubElement(parameters, "ssv:Parameter", name=fmi_name(variable.name))
            SubElement(parameter, "ssv:Real", value=repr(variable.start))
