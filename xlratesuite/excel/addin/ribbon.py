"""The ribbon: its buttons, its XML and the VBA that each button runs."""

from dataclasses import dataclass
from xml.etree import ElementTree

from xlratesuite.excel.template import templates
from xlratesuite.jobs.study import studies

MODULE = "XlrRibbon"
NEW_LABEL = "New from template"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_LARGE_BUTTONS = 2  # a group with more stacks them, so that the tab fits a laptop's screen


@dataclass(frozen=True)
class Button:
    """`action` is one of `live.actions.ACTIONS`, or `explain`, which needs no Python."""

    action: str
    label: str
    help: str
    image: str  # one of Office's own icons
    subject: str = ""

    @property
    def callback(self) -> str:
        return "_".join(filter(None, ("xlr", self.action, self.subject)))

    @property
    def statement(self) -> str:
        if self.action == "explain":
            return "ExplainError"
        return (
            f'Press "{self.action}", "{self.subject}", {self.action in ("study", "all", "check", "repair")}'
        )


CHECK = Button(
    "check",
    "Check inputs",
    "Lists every problem at once, and shows how each table was read.",
    "DataValidation",
)
RUN_ALL = Button(
    "all", "Run all", "Runs the studies that Settings lists, and opens the Summary.", "CalculateSheet"
)
CANCEL = Button("cancel", "Cancel", "Stops the study that is running, and changes nothing.", "CancelRequest")
FORMULA_BUTTONS = (
    Button("explain", "Explain error", "Says why the formula in the selected cell fails.", "ErrorChecking"),
    Button(
        "repair",
        "Repair formulas",
        "Enters this workbook's xlratesuite formulas again, and mends links to another copy of the add-in.",
        "Refresh",
    ),
    Button(
        "selftest",
        "Self-test",
        "Evaluates a known case of every function, and reports in a new workbook.",
        "MacroPlay",
    ),
    Button("help", "Help", "Opens the list of buttons, functions and options.", "Help"),
)


def new_buttons() -> list[Button]:
    return [Button("new", one.title, one.purpose, "FileNew", one.name) for one in templates().values()]


def study_buttons() -> dict[str, list[Button]]:
    """By template."""
    groups: dict[str, list[Button]] = {}
    for study in studies().values():
        button = Button("study", study.label, study.help, "CalculateNow", study.name)
        groups.setdefault(study.template, []).append(button)
    return groups


def buttons() -> list[Button]:
    studied = [button for group in study_buttons().values() for button in group]
    return [*new_buttons(), CHECK, RUN_ALL, CANCEL, *studied, *FORMULA_BUTTONS]


def ribbon_xml() -> str:
    root = ElementTree.Element("customUI", xmlns=_NAMESPACE)
    tabs = ElementTree.SubElement(ElementTree.SubElement(root, "ribbon"), "tabs")
    tab = ElementTree.SubElement(tabs, "tab", id="xlr_tab", label="xlratesuite")
    start = ElementTree.SubElement(tab, "group", id="xlr_group_workbook", label="Workbook")
    menu = ElementTree.SubElement(
        start, "menu", id="xlr_menu_new", label=NEW_LABEL, imageMso="FileNew", size="large"
    )
    for button in new_buttons():
        _add(menu, button, large=False)
    for button in (CHECK, RUN_ALL, CANCEL):
        _add(start, button, large=True)
    groups = [
        (name, templates()[name].title if name in templates() else name, group)
        for name, group in study_buttons().items()
    ]
    for name, label, group in [*groups, ("formulas", "Formulas and help", list(FORMULA_BUTTONS))]:
        parent = ElementTree.SubElement(tab, "group", id=f"xlr_group_{name}", label=label)
        for button in group:
            _add(parent, button, large=len(group) <= _LARGE_BUTTONS)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode")


def _add(parent: ElementTree.Element, button: Button, large: bool) -> None:
    attributes = {
        "id": button.callback,
        "label": button.label.replace("&", "&&"),
        "screentip": button.label,
        "supertip": button.help[:1024],
        "imageMso": button.image,
        "onAction": f"{MODULE}.{button.callback}",
    }
    ElementTree.SubElement(parent, "button", attributes | ({"size": "large"} if large else {}))


def callbacks_module() -> str:
    subs = (
        f"Public Sub {one.callback}(control As IRibbonControl)\n    {one.statement}\nEnd Sub\n"
        for one in buttons()
    )
    return "\n".join(["Option Explicit\n", *subs])
