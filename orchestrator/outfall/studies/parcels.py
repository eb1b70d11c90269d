"""Jobs as bytes. A plant or an influent is packed apart, so that it goes to each worker only once."""

import hashlib
import io
import pickle
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from outfall.influents.series import Influent
from outfall.plant import Plant
from outfall.studies.portable import PortablePlant
from outfall_kit.errors import OutfallError

# Packed plants and influents, by the digest of their bytes.
Parcels = dict[str, bytes]


@dataclass(frozen=True)
class Failure:
    """Stands in for the answer of a job that gave none."""

    error: str


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except OutfallError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


class Packer:
    """Remembers the parcel of each plant and influent for as long as that lives."""

    def __init__(self) -> None:
        self._packed: dict[int, tuple[str, bytes]] = {}

    def pack(self, job: object) -> tuple[bytes, Parcels]:
        """The job, and the parcels that it refers to."""
        parcels: Parcels = {}

        def reference(part: object) -> str | None:
            if not isinstance(part, Plant | Influent):
                return None
            key, parcels[key] = self._parcel(part)
            return key

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(reference)

        Pickler(packed := io.BytesIO()).dump(job)
        return packed.getvalue(), parcels

    def _parcel(self, part: Plant | Influent) -> tuple[str, bytes]:
        if id(part) not in self._packed:
            content = pickle.dumps(PortablePlant.of(part) if isinstance(part, Plant) else part)
            self._packed[id(part)] = hashlib.sha256(content).hexdigest()[:32], content
            weakref.finalize(part, self._packed.pop, id(part))
        return self._packed[id(part)]


class Unpacker:
    """A worker's stock of parcels, each opened when it is first needed."""

    def __init__(self) -> None:
        self.stock: dict[str, bytes | Plant | Influent] = {}

    def unpack(self, job: bytes) -> Any:
        class Unpickler(pickle.Unpickler):
            persistent_load = staticmethod(self._opened)

        return Unpickler(io.BytesIO(job)).load()

    def _opened(self, key: str) -> object:
        if isinstance(content := self.stock[key], bytes):
            part = pickle.loads(content)
            self.stock[key] = part.plant() if isinstance(part, PortablePlant) else part
        return self.stock[key]
