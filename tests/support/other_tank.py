"""Packs tests/fmi/hosts/other_tank.c as an FMU."""

import zipfile
from pathlib import Path

import fmpy

from support.tools import execute, need, need_linux

NAMES = ["Si", "Ss", "Xi", "Xs", "Xbh", "Xba", "Xp", "So", "Sno", "Snh", "Snd", "Xnd", "Salk"]
UNITS = """
    <Unit name="cumec"><BaseUnit m="3" s="-1"/></Unit><Unit name="kg/m3"><BaseUnit kg="1" m="-3"/></Unit>
    <Unit name="mol/m3"><BaseUnit mol="1" m="-3"/></Unit><Unit name="Hz"><BaseUnit s="-1"/></Unit>
    <Unit name="m3"/><Unit name="W"/><Unit name="kg"/>"""


def description(guid, interpolates):
    def stream(prefix, flow, causality):
        units = ["kg/m3"] * 12 + ["mol/m3"]
        return [
            (flow, causality, "cumec"),
            *((prefix + n, causality, u) for n, u in zip(NAMES, units, strict=True)),
        ]

    rows = [*stream("feed", "inflow", "input"), ("kLa", "input", "Hz"), ("V", "parameter", "m3")]
    rows += [*stream("mixed", "outflow", "output"), ("blower", "output", "W"), ("solids", "output", "kg")]
    role = {"input": 'causality="input"', "parameter": 'causality="parameter" variability="fixed"'}
    variables = "".join(
        f'<ScalarVariable name="{name}" valueReference="{reference}" '
        f"{role.get(kind, 'causality=' + repr(kind))}>"
        f'<Real unit="{unit}" {"" if kind == "output" else "start=" + repr("1000" if name == "V" else "0")}/>'
        "</ScalarVariable>"
        for reference, (name, kind, unit) in enumerate(rows)
    )
    outputs = "".join(f'<Unknown index="{index}"/>' for index in range(17, 33))
    return f"""<fmiModelDescription fmiVersion="2.0" modelName="Basin" guid="{guid}">
        <CoSimulation modelIdentifier="Basin" canInterpolateInputs="{int(interpolates)}"/>
        <UnitDefinitions>{UNITS}</UnitDefinitions><ModelVariables>{variables}</ModelVariables>
        <ModelStructure><Outputs>{outputs}</Outputs><InitialUnknowns>{outputs}</InitialUnknowns></ModelStructure>
        </fmiModelDescription>"""


def other_tank(path, *, interpolates=False, seconds=1, guid="basin", platform="linux64"):
    need_linux()
    need("gcc")
    source, headers = (
        Path(__file__).parents[1] / "fmi/hosts/other_tank.c",
        Path(fmpy.__file__).parent / "c-code",
    )
    settings = f"-DINTERPOLATES={int(interpolates)}", f"-DSECONDS={seconds}"
    execute("gcc", "-O2", "-shared", "-fPIC", *settings, "-I", headers, source, "-o", path.with_suffix(".so"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("modelDescription.xml", description(guid, interpolates))
        archive.write(path.with_suffix(".so"), f"binaries/{platform}/Basin.so")
    return path
