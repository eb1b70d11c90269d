"""A study, read and checked: its derived and priced technologies, and its network."""

from __future__ import annotations

from dataclasses import dataclass

from outfall.documents import Document
from outfall.files import PathLike
from outfall.plant import Changes
from outfall.plants.prices import load_prices
from outfall.studies.study_file import read_study
from outfall.synthesis.capital import priced
from outfall.synthesis.derivation import derived, detailed_plant, steady_state
from outfall.synthesis.network import Network, network_of, weights_of
from outfall.synthesis.numbers import Numbers
from outfall.synthesis.problem import Problem
from outfall.synthesis.samples import Samples, drawn
from outfall.synthesis.study_file import NO_CURRENCY, SynthesisStudy
from outfall.synthesis.survey import surveyed
from outfall.synthesis.technology import Definition
from outfall.synthesis.topology import topology_of
from outfall_kit.economics.price_book import PriceBook
from outfall_units.selection.chain import WATER


@dataclass(frozen=True)
class Superstructure:
    study: SynthesisStudy
    document: Document
    book: PriceBook | None
    currency: str
    # Of the money, if a price book says.
    year: int | None
    definitions: dict[str, Definition]
    nominal: Network
    problem: Problem
    samples: Samples | None
    # The same problem in every sample.
    sampled: Problem | None
    warnings: list[str]

    @classmethod
    def read(
        cls, name: PathLike, changes: Changes | None = None, *, progress: bool = False
    ) -> Superstructure:
        study, document = read_study(name, "synthesize", SynthesisStudy, changes)
        numbers = Numbers(document)
        topology = topology_of(study, numbers)
        weights_of(study, numbers)
        with numbers.at("price_book"):
            book = load_prices(study.price_book)[0] if study.price_book else None
        definitions, warnings = _definitions(study, numbers, book, progress)
        money = _money(study, numbers, book, definitions, warnings)
        nominal = network_of(study, numbers, topology, definitions)
        problem = Problem.of(nominal)
        warnings += surveyed(problem, numbers)

        samples = sampled = None
        if study.uncertainty:
            samples = drawn(study.uncertainty, numbers, warnings)
            varied = Numbers(document, samples.values, samples.factors)
            sampled = Problem.of(network_of(study, varied, topology, definitions, study.uncertainty.samples))
        return cls(study, document, book, *money, definitions, nominal, problem, samples, sampled, warnings)


def check_study(study: PathLike, changes: Changes | None = None) -> tuple[str, list[str]]:
    """For `outfall check`."""
    found = Superstructure.read(study, changes)
    topology, uncertainty = found.nominal.topology, found.study.uncertainty
    sentence = f"It chooses among {topology.combinations} routes of {len(topology.steps)} steps"
    return sentence + (f", in {uncertainty.samples} samples." if uncertainty else "."), found.warnings


def _definitions(
    study: SynthesisStudy, numbers: Numbers, book: PriceBook | None, progress: bool
) -> tuple[dict[str, Definition], list[str]]:
    plants = {
        n: detailed_plant(study, numbers, n) for n, t in study.technologies.items() if t.plant is not None
    }
    definitions, warnings = {}, []
    for name, table in study.technologies.items():
        definition = Definition(table, study.reactions)
        if name in plants:
            state = steady_state(study, numbers, name, plants[name], progress=progress)
            definition, doubts = derived(study, numbers, name, plants[name], state)
            warnings += doubts
        if table.investment:
            if not book:
                remedy = 'Name one at the top, as in price_book = "flanders-1998".'
                raise numbers.fault(f"technologies.{name}.investment", f"it needs a price book. {remedy}")
            worth, doubts = priced(
                numbers, name, table.investment, book, study.design_flow or study.source[WATER]
            )
            both = definition.table.model_copy(update={"capital": f"({table.capital or 0}) + {worth!r}"})
            definition = Definition(both, definition.reactions, definition.derivation)
            warnings += doubts
        definitions[name] = definition
    return definitions, warnings


def _money(
    study: SynthesisStudy,
    numbers: Numbers,
    book: PriceBook | None,
    definitions: dict[str, Definition],
    warnings: list[str],
) -> tuple[str, int | None]:
    books = {"price_book": (book.currency, book.year)} if book else {}
    for name, definition in definitions.items():
        if record := definition.derivation:
            books[f"technologies.{name}.plant"] = (record["currency"], record["year"])
    if not books:
        return study.currency or NO_CURRENCY, None
    first, year = next(iter(books.values()))
    for key, money in books.items():
        if money != (study.currency or first, year):
            message = (
                f"its costs are in {money[0]} of {money[1]}, but the study's in {study.currency or first}"
            )
            raise numbers.fault(key, f"{message} of {year}. Give it a price book in that money.")
    if not study.currency:
        warnings.append(
            f"The study's own prices were taken to be in {first} of {year}, as its price book is. "
            f'If they are, say so with currency = "{first}".'
        )
    return str(first), year
