"""A unit's `modelDescription.xml`, for FMI 2.0 and 3.0."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import sympy

from outfall_kit.interface import EXTRAPOLATE, Variable, fmi_name
from outfall_kit.language.equations import Equations
from outfall_kit.language.functions import Expr
from outfall_kit.measures import SI_BASES, parse_measure

ROLES = {
    "state": {"causality": "local", "variability": "continuous", "initial": "exact"},
    "integral": {"causality": "local", "variability": "continuous", "initial": "exact"},
    "input": {"causality": "input", "variability": "continuous"},
    "parameter": {"causality": "parameter", "variability": "tunable", "initial": "exact"},
    "sampled": {"causality": "local", "variability": "discrete", "initial": "exact"},
    "output": {"causality": "output", "variability": "continuous", "initial": "calculated"},
    "rate": {"causality": "local", "variability": "continuous", "initial": "calculated"},
    "time": {"causality": "independent", "variability": "continuous"},
}
NATIVE_ABILITIES = {
    2: "canGetAndSetFMUstate canSerializeFMUstate providesDirectionalDerivative "
    "canNotUseMemoryManagementFunctions",
    3: "canGetAndSetFMUState canSerializeFMUState providesDirectionalDerivatives",
}
STEPPING_ABILITIES = {
    2: "canHandleVariableCommunicationStepSize canInterpolateInputs",
    3: "canHandleVariableCommunicationStepSize",
}
PYTHON_ABILITIES = (
    "needsExecutionTool canHandleVariableCommunicationStepSize canNotUseMemoryManagementFunctions"
)
NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_bytes(root: Element) -> bytes:
    """Users' text may hold characters that XML has no way to write."""
    for element in root.iter():
        element.attrib = {key: NOT_XML.sub(" ", value) for key, value in element.attrib.items()}
    indent(root)
    document: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return document


def native_description(equations: Equations, guid: str, fmi: int) -> bytes:
    kinds = [
        _kind("ModelExchange", equations, NATIVE_ABILITIES[fmi]),
        _kind("CoSimulation", equations, f"{NATIVE_ABILITIES[fmi]} {STEPPING_ABILITIES[fmi]}"),
    ]
    if fmi == 2:
        for kind in kinds:
            SubElement(SubElement(kind, "SourceFiles"), "File", name=f"{equations.name}.c")
    states = equations.interface.of_kind("state", "integral")
    variables = _Variables(fmi, equations.variables)
    for reference, state in enumerate(states):
        rate = Variable(f"der({state.name})", "output", per_second(state.unit), f"Rate of {state.name}")
        variables.add(rate, "rate").set("derivative", variables.label(reference))
    variables.add(replace(EXTRAPOLATE, start=float(equations.extrapolates)))
    if fmi == 3:
        variables.add(Variable("time", "output", "s", "Time"), "time")
    return _document(equations, guid, kinds, variables, states)


def python_description(equations: Equations, guid: str, extras: Sequence[Variable]) -> bytes:
    kinds = [_kind("CoSimulation", equations, PYTHON_ABILITIES)]
    return _document(equations, guid, kinds, _Variables(2, [*equations.variables, *extras]), [])


def per_second(unit: str, order: int = 1) -> str:
    return unit and (unit if unit.isalnum() else f"({unit})") + ("/s" if order == 1 else f"/s{order}")


def generation_tool() -> str:
    return f"Outfall {version('outfall')}"


def _kind(tag: str, equations: Equations, abilities: str) -> Element:
    return Element(tag, {"modelIdentifier": equations.name} | dict.fromkeys(abilities.split(), "true"))


class _Variables:
    """A variable's value reference is its place in the list."""

    def __init__(self, fmi: int, variables: Iterable[Variable]) -> None:
        self.fmi, self.element = fmi, Element("ModelVariables")
        self.units: set[str] = set()
        for variable in variables:
            self.add(variable)

    def label(self, reference: int) -> str:
        """FMI 2 points to a variable by its position, counted from 1."""
        return str(reference + (self.fmi == 2))

    def add(self, variable: Variable, role: str = "") -> Element:
        identity = {
            "name": variable.name if role else fmi_name(variable.name),
            "valueReference": str(len(self.element)),
            "description": variable.description + (f" ({variable.source})" if variable.source else ""),
            **ROLES[role or variable.kind],
        }
        numbers = {
            "start": variable.start,
            "min": variable.at_least if variable.above is None else variable.above,
            "max": variable.at_most,
            "nominal": variable.nominal if variable.kind in ("state", "integral") else None,
        }
        value = {key: repr(float(number)) for key, number in numbers.items() if number is not None}
        if variable.unit:
            value["unit"] = variable.unit
            self.units.add(variable.unit)
        if self.fmi == 3:
            return SubElement(self.element, "Float64", identity | value)
        return SubElement(SubElement(self.element, "ScalarVariable", identity), "Real", value)


def _document(
    equations: Equations, guid: str, kinds: list[Element], variables: _Variables, states: list[Variable]
) -> bytes:
    identity = (
        {"guid": guid, "numberOfEventIndicators": "0"} if variables.fmi == 2 else {"instantiationToken": guid}
    )
    root = Element(
        "fmiModelDescription",
        {"fmiVersion": f"{variables.fmi}.0", "modelName": equations.name, **identity},
        description=equations.description,
        generationTool=generation_tool(),
        variableNamingConvention="structured",
    )
    root.extend([*kinds, _unit_definitions(variables.units)])
    categories = SubElement(root, "LogCategories")
    for category in ("logStatusWarning", "logStatusError"):
        SubElement(categories, "Category", name=category)
    stop = f"{equations.duration:.15g}"
    SubElement(root, "DefaultExperiment", startTime="0", stopTime=stop, tolerance="1e-6", stepSize="300")
    root.extend([variables.element, _structure(equations, variables, states)])
    return xml_bytes(root)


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


def _structure(equations: Equations, variables: _Variables, states: list[Variable]) -> Element:
    references = {sympy.Symbol(v.name): reference for reference, v in enumerate(equations.variables)}
    outputs = [(references[symbol], symbol) for symbol in equations.symbols("output")]
    rates = [(len(references) + k, equations.rates[sympy.Symbol(s.name)]) for k, s in enumerate(states)]
    varying = set(equations.symbols("input")) | {sympy.Symbol(state.name) for state in states}
    structure = Element("ModelStructure")

    def add(list_tag: str, tag: str, unknowns: list[tuple[int, Expr]], knowns: set[Expr]) -> None:
        parent = SubElement(structure, list_tag) if variables.fmi == 2 and unknowns else structure
        for reference, expression in unknowns:
            used = sorted(references[symbol] for symbol in equations.dependencies(expression) & knowns)
            name, key = ("Unknown", "index") if variables.fmi == 2 else (tag, "valueReference")
            dependencies = " ".join(map(variables.label, used))
            SubElement(parent, name, {key: variables.label(reference)}, dependencies=dependencies)

    add("Outputs", "Output", outputs, varying)
    add("Derivatives", "ContinuousStateDerivative", rates, varying)
    add("InitialUnknowns", "InitialUnknown", outputs + rates, set(references))
    return structure
