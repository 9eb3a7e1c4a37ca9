"""Reading a built add-in back."""

import re

from pyopenvba import ExcelFile


def standard_modules(addin):
    """The source of each, as the VBA editor shows it: without its attributes."""
    with ExcelFile(addin) as file:
        sources = {name: file.get_module(name).replace("\r\n", "\n") for name in file.module_names()}
    return {
        name: re.sub(r"(?m)^Attribute .*\n", "", source)
        for name, source in sources.items()
        if "VB_Base" not in source
    }
