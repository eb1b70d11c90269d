"""New equations from existing ones: other start values, summed inputs, and many units as one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy

from outfall_kit.interface import Variable
from outfall_kit.language.equations import Equations

# A variable's name, and the (name, factor) terms whose sum replaces it.
Links = Mapping[str, list[tuple[str, float]]]


def with_starts(equations: Equations, values: Mapping[str, float]) -> Equations:
    variables = (
        replace(v, start=values[v.name]) if v.name in values and v.kind != "output" else v
        for v in equations.variables
    )
    return replace(equations, variables=tuple(variables))


def with_rows(equations: Equations, rows: Sequence[Sequence[float]]) -> Equations:
    return replace(equations, tables={name: replace(t, rows=rows) for name, t in equations.tables.items()})


def with_table_as_inputs(equations: Equations, inputs: Mapping[str, float]) -> Equations:
    """`inputs` names outputs that only repeat a column. Each becomes an input that replaces it."""
    repeated = {equations.definitions[sympy.Symbol(name)]: sympy.Symbol(name) for name in inputs}
    variables = (
        replace(v, kind="input", start=inputs[v.name]) if v.name in inputs else v for v in equations.variables
    )
    definitions = {
        symbol: value for symbol, value in equations.definitions.items() if symbol.name not in inputs
    }
    return replace(
        equations, variables=tuple(variables), definitions=definitions | repeated, tables={}
    ).ordered()


def with_summed_inputs(equations: Equations, terms: Mapping[str, int]) -> Equations:
    """FMI gives an input one source, so an input with several becomes the sum of as many inputs."""
    variables: list[Variable] = []
    links: dict[str, list[tuple[str, float]]] = {}
    for variable in equations.variables:
        variables.append(variable)
        if count := terms.get(variable.name):
            links[variable.name] = [(name, 1) for name in variable.term_names(count)]
            share = (variable.start or 0) / count
            variables += [
                Variable(name, "input", variable.unit, f"{variable.description}, one part", share)
                for name in variable.term_names(count)
            ]
    return _linked(replace(equations, variables=tuple(variables)), links)


def fuse(name: str, description: str, units: Mapping[str, Equations], links: Links) -> Equations:
    """One unit whose variables are `unit.variable`. Linked inputs and parameters become internal."""
    parts = [_prefixed(prefix, equations) for prefix, equations in units.items()]
    whole = Equations(
        name,
        description,
        variables=tuple(variable for part in parts for variable in part.variables),
        inlets={},
        outlets={},
        definitions={symbol: value for part in parts for symbol, value in part.definitions.items()},
        rates={symbol: value for part in parts for symbol, value in part.rates.items()},
        checks=[check for part in parts for check in part.checks],
        clocks=[clock for part in parts for clock in part.clocks],
        tables={key: table for part in parts for key, table in part.tables.items()},
    )
    return _linked(whole, links)


def _linked(equations: Equations, links: Links) -> Equations:
    sums = {
        sympy.Symbol(target): sympy.Add(*(sympy.Symbol(n) * (1 if k == 1 else k) for n, k in terms))
        for target, terms in links.items()
    }
    return replace(
        equations,
        variables=tuple(variable for variable in equations.variables if variable.name not in links),
        definitions={**equations.definitions, **sums},
    ).ordered()


def _prefixed(prefix: str, equations: Equations) -> Equations:
    own = {sympy.Symbol(v.name) for v in equations.variables} | {*equations.definitions, *equations.columns}
    renamed = equations.substituted({s: sympy.Symbol(f"{prefix}.{s.name}") for s in own})
    return replace(
        renamed,
        variables=tuple(replace(v, name=f"{prefix}.{v.name}") for v in equations.variables),
        checks=[replace(c, text=(f"{prefix}: {c.text[0]}", *c.text[1:])) for c in renamed.checks],
        tables={f"{prefix}.{key}": table for key, table in renamed.tables.items()},
    )
