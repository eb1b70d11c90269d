"""The systems that FMUs are built for, and where each one's library goes in the archive."""

import platform
import struct
import sys
from dataclasses import dataclass

from outfall_kit.errors import SimulationError


@dataclass(frozen=True)
class Platform:
    machine: str
    system: str

    @property
    def name(self) -> str:
        """FMI 3's folder."""
        return f"{self.machine}-{self.system}"

    @property
    def target(self) -> str:
        """The compiler's name for it, with the oldest system that the library must load on."""
        oldest = {"linux": "linux-gnu.2.17", "darwin": "macos.11.0", "windows": "windows-gnu"}
        return f"{self.machine}-{oldest[self.system]}"

    @property
    def suffix(self) -> str:
        return {"linux": ".so", "darwin": ".dylib", "windows": ".dll"}[self.system]

    @property
    def classic_folder(self) -> str:
        """FMI 2's folder. It means Intel, but FMPy looks there on ARM too."""
        return {"linux": "linux64", "darwin": "darwin64", "windows": "win64"}[self.system]


ALL_PLATFORMS = [Platform(m, s) for s in ("windows", "linux", "darwin") for m in ("x86_64", "aarch64")]


def all_platforms(fmi: int) -> list[Platform]:
    """FMI 2 has no place for Windows on ARM."""
    return [target for target in ALL_PLATFORMS if fmi == 3 or target.name != "aarch64-windows"]


def this_platform() -> Platform:
    system, machine = sys.platform.replace("win32", "windows"), platform.machine().lower()
    if system == "windows":
        # An Intel Python on an ARM machine reports the machine, but loads Intel libraries.
        machine = "x86_64" if "AMD64" in sys.version else "arm64" if "ARM64" in sys.version else "x86"
    found = Platform(machine.replace("arm64", "aarch64"), system)
    if found not in ALL_PLATFORMS:
        raise SimulationError(
            f"Outfall cannot build FMUs for this Python ({found.name}). "
            "It needs a 64-bit Python on Windows, Linux or macOS."
        )
    return found


def placed(name: str, libraries: dict[Platform, bytes], fmi: int) -> dict[str, bytes]:
    """The libraries by their path in the FMU."""
    files = {}
    for target, library in libraries.items():
        file = name + target.suffix
        if fmi == 3 or target.machine == "aarch64":
            files[f"binaries/{target.name}/{file}"] = library
        twins = [other for other in libraries if other.system == target.system]
        if fmi == 2 and (target.machine == "x86_64" or len(twins) == 1):
            both = target.system == "darwin" and len(twins) == 2
            content = _universal([libraries[twin] for twin in twins]) if both else library
            files[f"binaries/{target.classic_folder}/{file}"] = content
    return files


def _universal(libraries: list[bytes]) -> bytes:
    """Mach-O libraries for several processors in one file, each on a boundary of 2^14 bytes."""
    page = 2**14
    header, body = struct.pack(">II", 0xCAFEBABE, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", *processor, page + len(body), len(library), 14)
        body += library
    return header.ljust(page, b"\0") + body
