"""The files of an FMU, and the zip archive that holds them."""

import hashlib
import io
import uuid
import zipfile

from outfall_kit.language.equations import Equations
from outfall_kit.tables import encode_table, table_file

# Contents by path inside the FMU.
Files = dict[str, bytes]


def content_guid(*contents: bytes) -> str:
    return f"{{{uuid.UUID(bytes=hashlib.sha256(b''.join(contents)).digest()[:16])}}}"


def table_files(equations: Equations) -> Files:
    return {f"resources/{table_file(name)}": encode_table(t.rows) for name, t in equations.tables.items()}


def zipped(files: Files) -> bytes:
    """Sorted and undated, so the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
