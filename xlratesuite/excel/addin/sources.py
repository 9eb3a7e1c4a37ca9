"""All the VBA of the add-in: ours, the generated modules, and the part that comes from xlwings."""

import re
from importlib import resources

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch, ribbon, wrappers
from xlratesuite.excel.declare import functions
from xlratesuite.excel.live.formulas import FAILURE
from xlratesuite.excel.live.repair import FORMULAS_SHEET
from xlratesuite.workbook.book import TEMPLATE_NAME

XLWINGS_VERSION = "0.37.8"
REINSTALL_XLWINGS = "Install the bundle again, or run: " + launch.python_command(
    f"-m pip install --force-reinstall --no-deps xlwings=={XLWINGS_VERSION}"
)
_CONSTANTS = {
    "BRIDGE": launch.BRIDGE,
    "FAILURE": FAILURE,
    "FLAGS": " ".join(launch.FLAGS),
    "MAC_SETTINGS": launch.MAC_SETTINGS,
    "FORMULAS": FORMULAS_SHEET,
    "OPENED": launch.OPENED,
    "READY": launch.READY,
    "RUNNING": launch.RUNNING,
    "TEMPLATE_NAME": TEMPLATE_NAME,
    "SERVER": launch.SERVER,
    "SERVER_ARGUMENTS": " ".join(launch.SERVER_ARGUMENTS),
}


def _written(file: str) -> str:
    text = (resources.files(__package__) / "vba" / file).read_text(encoding="ascii")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: _CONSTANTS[match[1]], text)


def own_modules() -> dict[str, str]:
    """Every module but xlwings', by name."""
    return {
        "ThisWorkbook": _written("ThisWorkbook.cls"),
        "XlrCore": _written("XlrCore.bas"),
        "XlrLink": _written("XlrLink.bas"),
        "XlrRun": _written("XlrRun.bas"),
        "XlrWizard": _written("XlrWizard.bas"),
        "XlrFunctions": wrappers.functions_module(functions().values()),
        "XlrHelp": wrappers.help_module(functions().values()),
        ribbon.MODULE: ribbon.callbacks_module(),
    }


def stamp() -> str:
    """Tells whether a built add-in is this release's, even after Excel has signed and saved it."""
    return fingerprint((own_modules(), _written("Launch.bas"), ribbon.ribbon_xml(), XLWINGS_VERSION))[:16]


def xlwings_module(stock: str) -> str:
    """xlwings' licence, DLL declarations and `XLPy`, followed by our launch code.

    The rest is left out. It lets the active workbook and its folder choose the interpreter and the import
    path, and has public functions, such as RunPython, that a cell of any workbook could call.
    """
    stock = stock.replace("\r\n", "\n")
    head = re.search(
        r"^'Version: .*?^Public Const XLWINGS_VERSION As String = \"(.*?)\"\n", stock, re.M | re.S
    )
    server = re.search(r"^Function XLPy\(\)\n.*?^End Function\n", stock, re.M | re.S)
    if not (head and server and head[1] == XLWINGS_VERSION and "XLPyCommand" in server[0]):
        raise InputError(
            f"The add-in is built from the VBA of xlwings {XLWINGS_VERSION}, "
            "and the installed xlwings differs. " + REINSTALL_XLWINGS
        )
    declarations = re.sub(r"^(\s*)Declare ", r"\1Private Declare ", head[0], flags=re.M)
    return "\n".join(
        ["Option Explicit\nOption Private Module", declarations, server[0], _written("Launch.bas")]
    )
