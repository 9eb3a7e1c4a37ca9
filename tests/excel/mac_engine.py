"""xlwings' own Mac engine, with only appscript replaced: its references lead to the in-memory Excel.

As in appscript, a reference is a path that is followed afresh by each command, and a word that is not in
xlwings' dictionary of Excel is an AttributeError. Values have the shapes that xlwings' source and its issues
1924 and 1188 show. Charts and colour scales are recorded, not drawn.
"""

import contextlib
import importlib
import sys
import types
from dataclasses import dataclass
from unittest import mock

import xlwings
from xlwings import mac_dict

from tests.excel.com_objects import ERROR_BASE, Com
from tests.excel.windows_engine import ComError

COMMANDS = {name: {parameter for parameter, _ in parameters} for name, _, parameters in mac_dict.commands}
WORDS = {name for name, _ in (*mac_dict.properties, *mac_dict.elements)}
STANDARD = {"get", "set", "count", "exists", "make", "delete", "properties"}
RENAMED = {
    "named_items": "Names",
    "references": "RefersTo",
    "font_object": "Font",
    "font_size": "Size",
    "interior_object": "Interior",
    "entry_index": "Index",
    "first_row_index": "Row",
    "first_column_index": "Column",
    "autofilter_mode": "AutoFilterMode",
    "activate_object": "Activate",
    "clear_range": "Clear",
    "unmerge": "UnMerge",
    "copy_range": "Copy",
    "insert_into_range": "Insert",
    "delete_range": "Delete",
}
COUNTED = {"workbook": "Workbooks", "worksheet": "Worksheets", "row": "Rows", "column": "Columns"}
CONSTANTS = {
    "calculation_automatic": -4105,
    "calculation_manual": -4135,
    "sheet_visible": -1,
    "sheet_hidden": 0,
    "shift_down": -4121,
    "shift_up": -4162,
    "horizontal_align_left": -4131,
    "horizontal_align_right": -4152,
    "vertical_alignment_top": -4160,
}
FRENCH_ERRORS = {2015: "#VALEUR!", 2029: "#NOM?", 2007: "#DIV/0!", 2042: "#N/A", 2045: "#EPARS!"}


@dataclass(frozen=True)
class Keyword:
    AS_name: str


class Keywords:
    def __getattr__(self, name):
        return Keyword(name)


k = Keywords()


class CommandError(Exception):
    def __init__(self, number=-1728):
        super().__init__(number)
        self.errornumber = number


class Recorded(dict):
    """Any part of a chart or of a colour scale."""

    def __missing__(self, key):
        return self.setdefault(key, Recorded())


def _com_name(word):
    return RENAMED.get(word) or word.title().replace("_", "")


def _kept(sheet, what):
    return vars(sheet.model).setdefault(f"mac_{what}", [])


def _shaped(rows):
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows[0] if len(rows) == 1 else rows


def _rows(values):
    return [list(row) for row in values] if isinstance(values, tuple) else [[values]]


def _is_error(value):
    return type(value) is int and value < -(2**30)


def _values(cells, word):
    rows = _rows(getattr(cells, _com_name(word)))
    if len(rows) == len(rows[0]) == 1 and _is_error(rows[0][0]):
        return k.missing_value
    kept = [["" if value is None else value for value in row if not _is_error(value)] for row in rows]
    kept = [[float(value) if type(value).__name__ == "Decimal" else value for value in row] for row in kept]
    return kept[0] if len(rows) == 1 and len(rows[0]) > 1 else kept[0][0] if len(rows) == 1 else kept


def _shown(cells):
    """A cell's text is asked for only where its format matters; that is slow."""

    def text(value, r, c):
        if _is_error(value):
            return FRENCH_ERRORS[value - ERROR_BASE]
        if isinstance(value, float) and abs(value) >= 1e15:
            return "####"
        return cells.Cells(r, c).Text if type(value).__name__ == "Decimal" else str(value or "")

    rows = enumerate(_rows(cells.Value), 1)
    return _shaped([[text(value, r, c) for c, value in enumerate(row, 1)] for r, row in rows])


class Reference:
    def __init__(self, app, path=()):
        self.AS_appdata, self.path = app, path if isinstance(path, tuple) else ("windows",)

    @property
    def AS_aemreference(self):
        return mock.Mock(_key=self.path[-1])

    def __getattr__(self, word):
        if word in STANDARD or (word in COMMANDS and word not in WORDS):
            return lambda *arguments, **named: self._command(word, arguments, named)
        if word == "ID":
            return self.__getitem__
        if word not in WORDS | {"before", "after"}:
            raise AttributeError(f"Unknown property, element or command: {word!r}")
        return Reference(self.AS_appdata, (*self.path, word))

    def __getitem__(self, key):
        return Reference(self.AS_appdata, (*self.path, (key,) if isinstance(key, str) else key))

    def __call__(self, **named):
        """A word that is both a property and a command."""
        return self._owner()._command(self.path[-1], (), named)

    def _owner(self):
        return Reference(self.AS_appdata, self.path[:-1])

    def found(self):
        here = self.AS_appdata.excel
        for step in self.path:
            if step == "reference_range":  # the in-memory Excel's own knows only plain references
                here = self.AS_appdata.excel.Evaluate(here.RefersTo[1:]).Cells
            else:
                here = _follow(here, step)
        return here

    def _command(self, word, arguments, named):
        assert word in STANDARD or set(named) <= COMMANDS[word] | {"timeout"}, (word, named)
        if self.AS_appdata.refusal:
            raise CommandError(self.AS_appdata.refusal)
        try:
            own = getattr(type(self), f"_do_{word}", None)
            return own(self, *arguments, **named) if own else self._call(word, named)
        except (ComError, LookupError, StopIteration) as error:
            raise CommandError from error

    def _call(self, word, named):
        target = self.found()
        if not isinstance(target, Recorded):
            given = (one.found() if isinstance(one, Reference) else _plain(one) for one in named.values())
            getattr(target, _com_name(word))(*given)

    def _do_get(self):
        word = self.path[-1]
        if not isinstance(word, str):
            self.found()
            return self
        owner = self._owner().found()
        if isinstance(owner, Recorded):
            many = [self[i + 1] for i in range(len(owner[word]))] if word == "series_collection" else None
            return many or owner[word]
        if word == "name" and self.path[-2:-1] in (("named_items",), ("worksheets",)):
            return [one.Name for one in owner] or k.missing_value
        if word in ("value", "value2"):
            return _values(owner, word)
        if word == "string_value":
            return _shown(owner)
        value = getattr(owner, _com_name(word))
        if word in ("calculation", "visible"):
            return next(Keyword(name) for name, number in CONSTANTS.items() if number == value)
        if word == "formula":
            return _shaped(_rows(value))
        return k.missing_value if value is None or repr(value) == "Null" else value

    def _do_set(self, value):
        owner, word = self._owner().found(), self.path[-1]
        if isinstance(owner, Recorded):
            owner[word] = value.get_address() if isinstance(value, Reference) else value
        elif word == "visible":
            owner.Visible = -int(value)
        elif word == "color":
            owner.put("Color", value[0] + 256 * value[1] + 65536 * value[2])
        elif word == "name" and owner.model.vba_type_name == "Worksheet":
            owner.Name = value
        else:
            owner.put(_com_name(word), _blanks(value) if word == "value" else _plain(value))

    def _do_exists(self):
        try:
            return self.found() is not None
        except (ComError, LookupError, StopIteration):
            return False

    def _do_count(self, each):
        owner = self.found()
        if each.AS_name in COUNTED:
            return getattr(owner, COUNTED[each.AS_name]).Count
        plural = {"series": "series_collection"}.get(each.AS_name, f"{each.AS_name}s")
        members = _follow(owner, plural)
        return members.Count if isinstance(members, Com) else len(members)

    def _do_properties(self):
        names = {k.references: "RefersTo", k.full_name: "FullName", k.left_position: "Left", k.top: "Top"}
        return types.SimpleNamespace(get=lambda key: getattr(self.found(), names[key]))

    def _do_get_address(self, row_absolute=True, column_absolute=True, external=False):
        cells = self.found()
        address = cells.GetAddress(row_absolute, column_absolute)
        sheet = f"[{cells.Worksheet.Parent.Name}]{cells.Worksheet.Name}".replace("'", "''")
        return f"'{sheet}'!{address}" if external else address

    def _do_make(self, new, at=None, with_properties=None):
        kind, given = new.AS_name, with_properties or {}
        if kind == "workbook":
            return self.workbooks[self.found().Workbooks.Add().Name]
        if kind == "worksheet":
            where = {at.path[-1].title(): at._owner().found()}
            return self.worksheets[self.found().Worksheets.Add(**where).Name]
        if kind == "named_item":
            self.found().Names.Add(given[k.name], given[k.references])
            return self.named_items[given[k.name]]
        if kind == "chart_object":
            _kept(at.found(), "chart_objects").append(Recorded(name="Chart 99"))
            return self.chart_objects["Chart 99"]
        if kind == "hyperlink":
            return _kept(self.found().Worksheet, "hyperlinks").append(given[k.address])
        assert kind == "color_scale_format_condition"
        _kept(self.found().Worksheet, "format_conditions").append(
            Recorded(format_condition_type=k.color_scale)
        )
        return self.format_conditions[1]

    def _do_delete(self):
        target = self.found()
        if "legend_entries" in self.path:
            return
        if isinstance(target, Recorded):
            charts = self._owner().found()
            charts[:] = [one for one in charts if one is not target]
        else:
            target.Delete()

    def _do_open_workbook(self, workbook_file_name, **choices):
        self.found().Workbooks.Open(workbook_file_name)

    def _do_close(self, saving):
        self.found().Close(False)

    def _do_set_source_data(self, source, plot_by):
        if plot_by != k.by_columns:
            raise CommandError(-50)
        columns = sorted(source.path[-1][0].split(","))  # as Excel may, whatever the order given
        self.found()["series_collection"] = [Recorded(series_values=column) for column in columns]

    def _do_get_has_axis(self, **which):
        return True

    def _do_get_axis(self, axis_type, which_axis):
        return self.axes[1 + (axis_type == k.value_axis)]


def _plain(value):
    return CONSTANTS[value.AS_name] if isinstance(value, Keyword) else value


def _blanks(values):
    return list(map(_blanks, values)) if isinstance(values, list) else None if values == "" else values


def _follow(here, step):
    key = step[0] if isinstance(step, tuple) else step
    if isinstance(here, Recorded):
        return here[key]
    if isinstance(here, list):
        return here[key - 1] if isinstance(key, int) else next(one for one in here if one["name"] == key)
    if step in ("chart_objects", "format_conditions"):
        return _kept(here if step == "chart_objects" else here.Worksheet, step)
    if step in ("windows", "page_setup_object"):
        return Recorded()
    if step == "cells":
        return here.Range
    if step == "rows":
        return lambda row: here.Cells(row, 1)
    if step == "columns":
        return lambda column: here.Worksheet.Cells(here.Row, column)
    return getattr(here, _com_name(step)) if isinstance(step, str) else here(key)


class Application:
    """`refusal` is the number of an error that every Apple event then gets."""

    def __init__(self, model):
        self.excel, self.refusal, self.alerts = Com(model), None, []

    def display_alert(self, title, message, **looks):
        if self.refusal:
            raise CommandError(self.refusal)
        self.alerts.append(message)
        return {k.button_returned: "OK"}

    def activate(self):
        """Brings Excel to the front."""


@contextlib.contextmanager
def mac_engine(model):
    """Makes this Excel xlwings' active application, and gives its `Application`."""
    application = Application(model)
    stubs = {name: mock.MagicMock(name=name) for name in ("aem", "appscript", "appscript.reference", "osax")}
    stubs["appscript"].configure_mock(k=k, reference=stubs["appscript.reference"])
    stubs["appscript"].app = lambda name=None, **_: mock.MagicMock() if name else Reference(application)
    stubs["appscript.reference"].configure_mock(CommandError=CommandError, Reference=Reference)
    stubs["osax"].OSAX = lambda pid: application
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.dict(vars(xlwings)))
        sys.modules.update(stubs)
        stack.callback(lambda: [sys.modules.pop(name, None) for name in (*stubs, "xlwings._xlmac")])
        with mock.patch("atexit.register"):
            engine = importlib.import_module("xlwings._xlmac")
        listing = b'"Microsoft_Excel"\npid=7'  # what macOS's lsappinfo says
        engine.subprocess = types.SimpleNamespace(check_output=lambda command: listing)
        engine.App.pid = 7
        excel = xlwings.Engine(impl=engine.engine)
        stack.enter_context(mock.patch.dict(xlwings.engines.engines_by_name, excel=excel))
        stack.enter_context(mock.patch.object(xlwings.engines, "active", excel))
        stack.enter_context(mock.patch("xlratesuite.excel.live.native.on_mac", lambda: True))
        yield application
