import pytest
import sympy

from outfall_kit.biology.asm1 import ASM1
from outfall_kit.language import Group

PARAMETERS = (*ASM1.composition_parameters, *ASM1.kinetic_parameters)
SYMBOLS = Group({parameter.name: sympy.Symbol(parameter.name) for parameter in PARAMETERS})
PROCESSES = ASM1.processes(Group({name: sympy.Symbol(name) for name in ASM1.stream.names}), SYMBOLS, 15)


@pytest.mark.parametrize("quantity", ["COD", "N", "charge"])
@pytest.mark.parametrize("process", PROCESSES, ids=lambda process: process.name)
def test_each_process_conserves_whatever_the_parameters(process, quantity):
    assert set(process.changes) <= {*ASM1.stream.names, *ASM1.gases}
    made = sympy.expand(ASM1.content(quantity, process.changes, SYMBOLS))
    # Decimal constants leave rounding in the coefficients, and nothing more.
    assert all(abs(coefficient) < 1e-14 for coefficient in made.as_coefficients_dict().values())


def test_at_ten_degrees_the_rates_are_those_of_the_cold_parameters():
    warm = Group({parameter.name: parameter.start for parameter in PARAMETERS})
    cold = warm.replacing({"mu_H": 3, "b_H": 0.2, "mu_A": 0.3, "b_A": 0.03, "k_h": 2.5, "k_a": 0.04})
    C = Group({name: sympy.Symbol(name) for name in ASM1.stream.names})
    for cooled, given in zip(ASM1.processes(C, warm, 10), ASM1.processes(C, cold, 15), strict=True):
        assert float(sympy.simplify(cooled.rate / given.rate)) == pytest.approx(1, rel=1e-12)
