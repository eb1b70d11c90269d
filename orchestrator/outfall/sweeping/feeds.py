"""The influent of a case that has a file of its own, or whose values change how the file is read."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from outfall.documents import Document
from outfall.influents.choice import split_changes
from outfall.influents.needs import COMPOSITION
from outfall.plant import Changes, Feed
from outfall.studies.cases import Case
from outfall.studies.study_file import Conditions

# The name under which a grid lists influent files.
FILES = "run.influent"


def folder_of_files(document: Document) -> Path:
    """That of the study file which lists them."""
    grid = document.content.get("grid", {})
    if FILES in grid or "influent" in grid.get("run", {}) or not document.base:
        return document.path.parent
    return folder_of_files(document.base)


@dataclass(frozen=True)
class Feeds:
    """Files are read in this process, since workers may not have them."""

    conditions: Conditions
    influent: Feed | None
    warmup: Feed | None

    def read_for(self, case: Case, values: Changes) -> Case:
        read = self.conditions.case(case.plant.with_values(values), self.influent, self.warmup)
        return replace(case, influent=read.influent, warmup=read.warmup)

    def depend_on(self, base: Case, name: str, values: list[float | str]) -> bool:
        """Laboratory data become model components by fractions, and by the biology's composition."""
        if not split_changes({name: 0})[1] and name.partition(".")[2] not in COMPOSITION:
            return False
        cases = [self.read_for(base, {name: value}) for value in values]
        return any(
            read and usual and not np.array_equal(read.rows, usual.rows)
            for case in cases
            for read, usual in ((case.influent, base.influent), (case.warmup, base.warmup))
        )
