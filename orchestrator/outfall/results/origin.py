"""What made a result, for its report."""

from collections.abc import Mapping
from dataclasses import dataclass

from outfall.documents import Document
from outfall.master.protocol import Protocol
from outfall.plants.flowsheet import Flowsheet
from outfall.plants.plant_file import PlantFile


@dataclass(frozen=True)
class Origin:
    document: Document
    file: PlantFile
    # What `--set` changed.
    changes: Mapping[str, object]
    sheet: Flowsheet
    protocol: Protocol
