"""A unit's `modelDescription.xml`, for FMI 2.0."""

import re
from collections.abc import Iterable, Sequence
from importlib.metadata import PackageNotFoundError, version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import sympy

from outfall_kit.interface import Variable
from outfall_kit.language.equations import Equations
from outfall_kit.language.functions import Expr
from outfall_kit.measures import SECONDS_PER_DAY, SI_BASES, parse_measure

DEFAULT_EXPERIMENT = {
    "startTime": "0",
    "stopTime": f"{SECONDS_PER_DAY:g}",
    "tolerance": "1e-6",
    "stepSize": "300",
}
ROLES = {
    "state": {"causality": "local", "variability": "continuous", "initial": "exact"},
    "integral": {"causality": "local", "variability": "continuous", "initial": "exact"},
    "input": {"causality": "input", "variability": "continuous"},
    "parameter": {"causality": "parameter", "variability": "tunable", "initial": "exact"},
    "sampled": {"causality": "local", "variability": "discrete", "initial": "exact"},
    "output": {"causality": "output", "variability": "continuous", "initial": "calculated"},
}
DERIVATIVE_ROLE = {"causality": "local", "variability": "continuous", "initial": "calculated"}
NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def native_description(equations: Equations, guid: str) -> bytes:
    common = {
        "modelIdentifier": equations.name,
        "canNotUseMemoryManagementFunctions": "true",
        "canGetAndSetFMUstate": "true",
        "canSerializeFMUstate": "true",
        "providesDirectionalDerivative": "true",
    }
    stepping = {"canHandleVariableCommunicationStepSize": "true", "canInterpolateInputs": "true"}
    kinds = [Element("ModelExchange", common), Element("CoSimulation", common | stepping)]
    for kind in kinds:
        SubElement(SubElement(kind, "SourceFiles"), "File", name=f"{equations.name}.c")
    return _document(equations, guid, kinds, [], derivatives=True)


def python_description(equations: Equations, guid: str, extra_inputs: Sequence[Variable]) -> bytes:
    kind = Element(
        "CoSimulation",
        modelIdentifier=equations.name,
        needsExecutionTool="true",
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
    )
    return _document(equations, guid, [kind], extra_inputs, derivatives=False)


def _document(
    equations: Equations, guid: str, kinds: list[Element], extra: Sequence[Variable], *, derivatives: bool
) -> bytes:
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=equations.name,
        guid=guid,
        description=NOT_XML.sub(" ", equations.description),
        license="MIT",
        generationTool=_tool(),
        variableNamingConvention="structured",
        numberOfEventIndicators="0",
    )
    root.extend(kinds)
    variables = Element("ModelVariables")
    for variable in (*equations.variables, *extra):
        _add_variable(variables, variable, ROLES[variable.kind])
    states = equations.interface.of_kind("state", "integral") if derivatives else []
    for index, state in enumerate(states, start=1):
        rate = Variable(
            f"der({state.name})", "output", per_second(state.unit), f"Rate of change of {state.name}"
        )
        _add_variable(variables, rate, DERIVATIVE_ROLE).set("derivative", str(index))

    root.append(_unit_definitions({real.attrib["unit"] for real in variables.iter("Real")}))
    categories = SubElement(root, "LogCategories")
    for category in ("logStatusWarning", "logStatusError"):
        SubElement(categories, "Category", name=category)
    SubElement(root, "DefaultExperiment", DEFAULT_EXPERIMENT)
    root.extend([variables, _structure(equations, states)])
    indent(root)
    document: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return document


def per_second(unit: str, order: int = 1) -> str:
    return (unit if unit.isalnum() else f"({unit})") + ("/s" if order == 1 else f"/s{order}")


def _tool() -> str:
    try:
        return f"Outfall {version('outfall')}"
    except PackageNotFoundError:
        return "Outfall"


def _add_variable(parent: Element, variable: Variable, role: dict[str, str]) -> Element:
    description = variable.description + (f" ({variable.source})" if variable.source else "")
    names = {
        "name": variable.name,
        "valueReference": str(len(parent)),
        "description": NOT_XML.sub(" ", description),
    }
    numbers = {
        "start": variable.start,
        "min": variable.at_least if variable.above is None else variable.above,
        "max": variable.at_most,
        "nominal": variable.nominal if variable.kind in ("state", "integral") else None,
    }
    attributes = {key: repr(float(number)) for key, number in numbers.items() if number is not None}
    return SubElement(
        SubElement(parent, "ScalarVariable", names | role), "Real", attributes, unit=variable.unit
    )


def _unit_definitions(units: Iterable[str]) -> Element:
    definitions = Element("UnitDefinitions")
    for name in sorted(units):
        unit, measure = SubElement(definitions, "Unit", name=name), parse_measure(name)
        # FMI has no base unit for money, and a bare name is better than one that passes for a number.
        if all(base in SI_BASES for base, _ in measure.exponents):
            base = SubElement(unit, "BaseUnit", {base: str(power) for base, power in measure.exponents})
            base.set("factor", f"{measure.factor:.15g}")
            if measure.offset:
                base.set("offset", repr(measure.offset))
    return definitions


def _structure(equations: Equations, states: list[Variable]) -> Element:
    position = {sympy.Symbol(v.name): index for index, v in enumerate(equations.variables, start=1)}
    outputs = [(position[symbol], symbol) for symbol in equations.symbols("output")]
    rates = [
        (len(position) + k, equations.rates[sympy.Symbol(s.name)]) for k, s in enumerate(states, start=1)
    ]
    varying = set(equations.symbols("input")) | {sympy.Symbol(state.name) for state in states}
    structure = Element("ModelStructure")

    def add(tag: str, unknowns: list[tuple[int, Expr]], knowns: set[Expr]) -> None:
        if unknowns:
            parent = SubElement(structure, tag)
            for index, expression in unknowns:
                used = sorted(position[symbol] for symbol in equations.dependencies(expression) & knowns)
                SubElement(parent, "Unknown", index=str(index), dependencies=" ".join(map(str, used)))

    add("Outputs", outputs, varying)
    add("Derivatives", rates, varying)
    add("InitialUnknowns", outputs + rates, set(position))
    return structure
