"""The data from which runtime/c/tangent.h works out directional derivatives."""

from collections.abc import Sequence

from outfall_kit.export.c_text import c_array, c_number
from outfall_kit.export.derivatives import chain
from outfall_kit.export.graph import OPERATIONS, Graph, Node


def tape_source(
    graph: Graph, results: Sequence[Node], knowns: Sequence[Node]
) -> tuple[dict[str, int], list[str]]:
    """Sizes and definitions. The tape computes the partial derivatives, and links pass changes along them."""
    links = chain(graph, results, knowns)
    places = {node: place for place, node in enumerate(graph.needed(partial for *_, partial in links))}
    changing = dict.fromkeys([*knowns, *(node for node, *_ in links), *results])
    changes = {node: place for place, node in enumerate(changing)}

    steps = []
    numbers: list[str] = []
    codes: dict[str, int] = {}
    for node in places:
        if node in graph.slots:
            steps.append(f"{{TAPE_SLOT, {graph.slots[node]}}}")
        elif node in graph.numbers:
            steps.append(f"{{TAPE_NUMBER, {len(numbers)}}}")
            numbers.append(c_number(graph.numbers[node]))
        else:
            code = codes.setdefault(graph.operations[node], len(codes))
            steps.append(f"{{{code}, {', '.join(str(places[used]) for used in graph.operands(node))}}}")
    cases = "".join(
        f"    case {code}: return {OPERATIONS[name].format(*'abc')};\n" for name, code in codes.items()
    )
    return {"N_TAPE": len(steps), "N_LINKS": len(links), "N_CHANGES": len(changes)}, [
        c_array("TapeStep tape", steps),
        c_array("double tape_numbers", numbers),
        c_array("Link links", (f"{{{changes[n]}, {changes[a]}, {places[p]}}}" for n, a, p in links)),
        c_array("int result_links", (changes[result] for result in results)),
        "static double model_operation(int operation, double a, double b, double c) {\n"
        f"    switch (operation) {{\n{cases}    }}\n    return 0;\n}}",
    ]
