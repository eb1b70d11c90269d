"""The FMU of a pythonfmu class that a user wrote."""

import hashlib
import inspect
from types import ModuleType
from xml.etree.ElementTree import SubElement

from pythonfmu import Fmi2Slave

from outfall_kit.errors import InputError
from outfall_kit.export.archive import Files, content_guid
from outfall_kit.export.model_description import xml_bytes
from outfall_kit.export.python_fmu import pythonfmu_files
from outfall_kit.interface import check_name


def slave_classes(module: ModuleType) -> list[type]:
    """Those that the module defines and that no other there extends."""
    own = [
        value
        for _, value in inspect.getmembers(module, inspect.isclass)
        if issubclass(value, Fmi2Slave) and value.__module__ == module.__name__
    ]
    return [slave for slave in own if not any(slave in other.__mro__[1:] for other in own)]


def python_class_files(module: ModuleType, source: bytes) -> Files:
    slaves = slave_classes(module)
    if len(slaves) != 1:
        raise InputError(f"it must define one subclass of pythonfmu.Fmi2Slave, but has {len(slaves)}.")
    root = slaves[0](instance_name="unit").to_xml()
    name = check_name(root.get("modelName"))
    root.set("guid", content_guid(source))
    del root.attrib["generationDateAndTime"]

    # pythonfmu leaves these out, and its FMUs fail validation for it.
    calculated = [
        position
        for position, variable in enumerate(root.find("ModelVariables"), start=1)
        if variable.get("causality") in ("output", "calculatedParameter")
        and variable.get("initial") != "exact"
        and variable.get("variability") != "constant"
    ]
    if calculated:
        unknowns = SubElement(root.find("ModelStructure"), "InitialUnknowns")
        for position in calculated:
            SubElement(unknowns, "Unknown", index=str(position))

    unique = f"outfall_{name}_{hashlib.sha256(source).hexdigest()[:8]}"
    files = {"modelDescription.xml": xml_bytes(root), f"resources/{unique}_model.py": source}
    return files | pythonfmu_files(name, unique, slaves[0].__name__)
