"""pyOpenVBA's in-memory Excel as pywin32 would show it, with the few members that it lacks."""

import datetime
import decimal
import types

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NOTHING,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAObject,
)
from pyopenvba.interpreter._inventory import member_exists

from tests.excel.windows_engine import ComError

ERROR_BASE = -2146828288
_RANGE_ID = "{00020846-0000-0000-C000-000000000046}"


def to_python(value):
    if isinstance(value, VBAObject):
        return Com(value)
    if isinstance(value, VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]
        if len(spans) == 1:
            return tuple(map(to_python, value.items))
        return tuple(tuple(to_python(value.get([r, c])) for c in spans[1]) for r in spans[0])
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBACurrency):
        return decimal.Decimal(value)
    if value is MISSING:
        return -2147352572
    if isinstance(value, int) and not isinstance(value, bool):
        return int(value)
    return None if value is EMPTY or value is NOTHING else value


def to_vba(value):
    if isinstance(value, Com):
        return value.model
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if isinstance(value, datetime.datetime):
        return VBADate.from_datetime(value.replace(tzinfo=None))
    assert value is None or type(value) in (float, int, bool, str), f"COM cannot carry {value!r}"
    return EMPTY if value is None else value


class OleObject:
    """The low-level handle, through which a property is set with a chosen language."""

    def __init__(self, owner):
        self.owner = owner

    def GetIDsOfNames(self, language, name):
        return name

    def Invoke(self, name, language, kind, wants_result, *arguments):
        if name == "HasAxis":
            return True
        assert (language, kind) == (1033, 4)
        return self.owner.put(name, *arguments)

    def GetTypeInfo(self):
        is_range = self.owner.model.vba_type_name == "Range"
        return types.SimpleNamespace(GetTypeAttr=lambda: types.SimpleNamespace(iid=is_range and _RANGE_ID))


class Com:
    calls = 0
    ignored = ()  # properties, or kinds of object, whose values are not kept

    def __init__(self, model):
        vars(self).update(model=model, _oleobj_=OleObject(self))

    def _get(self, name, *arguments, **named):
        Com.calls += 1
        arguments = [MISSING if one is None else to_vba(one) for one in arguments]
        try:
            return to_python(
                self.model.vba_get(name, arguments, {k: to_vba(v) for k, v in named.items() if v is not None})
            )
        except VBARuntimeError as error:
            raise ComError(str(error)) from None

    def put(self, name, value):
        Com.calls += 1
        if name in Com.ignored or self.model.vba_type_name in Com.ignored:
            return
        try:
            self.model.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise ComError(str(error)) from None

    def __getattr__(self, name):
        added = _ADDED.get((self.model.vba_type_name, name))
        if added:
            return added(self)
        member = self.model.vba_member(name)
        if member and (member.kind == "method" or (name in ("Range", "Item") and member.parameters)):
            return lambda *arguments, **named: self._get(name, *arguments, **named)
        return self._get(name)

    def __setattr__(self, name, value):
        assert name != "NumberFormat", "pywin32 would have this read in the user's language"
        renamed = self.Name if (self.model.vba_type_name, name) == ("Worksheet", "Name") else None
        followers = [(one, one.RefersTo) for one in self.Parent.Names] if renamed else []
        self.put(name, value)
        for one, reference in followers:  # in Excel, names follow a renamed sheet
            sheet, _, cells = reference.rpartition("!")
            if sheet.strip("='") == renamed:
                one.RefersTo = f"='{value}'!{cells}"

    def __call__(self, *arguments):
        return self._get("Item", *arguments)

    def __iter__(self):
        return map(to_python, list(self.model.vba_iterate()))


class Part:
    """A piece of a chart or a colour scale. It keeps what is set, and takes only members that Excel has."""

    def __init__(self, kind, **members):
        vars(self).update(kind=kind, _oleobj_=OleObject(self), **members)

    def put(self, name, value):
        unlisted = self.kind.endswith("Format")  # missing from pyOpenVBA's inventory
        assert unlisted or member_exists(self.kind, name, "excel"), f"Excel's {self.kind} has no {name}"
        vars(self)[name] = value

    __setattr__ = put


class Parts(list):
    Count = property(len)

    def Item(self, key):
        found = self[key - 1 : key] if isinstance(key, int) else [part for part in self if part.Name == key]
        if not found:
            raise ComError(key)
        return found[0]

    def __call__(self, key=None):
        return self if key is None else self.Item(key)

    def added(self, part):
        self.append(part)
        vars(part)["Delete"] = lambda: self.remove(part)
        return part

    def NewSeries(self):
        line, fill = (
            Part(kind, ForeColor=Part("ColorFormat"), Solid=lambda: None)
            for kind in ("LineFormat", "FillFormat")
        )
        return self.added(Part("Series", Format=Part("ChartFormat", Line=line, Fill=fill)))

    def Add(self, left, top, width, height):
        axes = {n: Part("Axis", AxisTitle=Part("AxisTitle"), TickLabels=Part("TickLabels")) for n in (1, 2)}
        entries = Parts()
        for number in range(1, 20):
            entries.added(Part("LegendEntry", Index=number))
        chart = Part(
            "Chart",
            SeriesCollection=Parts(),
            ChartTitle=Part("ChartTitle"),
            Legend=Part("Legend", LegendEntries=entries),
            ChartGroups=Parts([Part("ChartGroup")]),
            Axes=lambda axis, group=1: axes[axis],
        )
        chart.SeriesCollection.NewSeries()  # as Excel does when a table is selected
        return self.added(
            Part("ChartObject", Chart=chart, Name="Chart", Left=left, Top=top, Width=width, Height=height)
        )

    def AddColorScale(self, ColorScaleType):
        steps = Parts(
            Part("ColorScaleCriterion", FormatColor=Part("FormatColor")) for _ in range(ColorScaleType)
        )
        return self.added(Part("ColorScale", ColorScaleCriteria=steps, SetFirstPriority=lambda: None))


def _kept(model, name):
    return vars(model).setdefault(name, Parts())


def _add_workbook(books, template=None):
    if template is None:
        return books._get("Add")
    book = books._get("Open", template)
    book.model.path, book.model.name = "", f"{book.Name.removesuffix('.xlsx')}{books.Count}"
    return book


_ADDED = {
    ("Application", "Hwnd"): lambda app: 1,
    ("Range", "GetAddress"): lambda cells: lambda *arguments: cells._get("Address", *arguments),
    ("Range", "FormatConditions"): lambda cells: _kept(cells.model.sheet, "colour_scales"),
    ("Workbooks", "Add"): lambda books: lambda *template: _add_workbook(books, *template),
    ("Workbooks", "Open"): lambda books: lambda path, *choices: books._get("Open", path),
    ("Worksheet", "PageSetup"): lambda sheet: vars(sheet.model).setdefault("page_setup", Part("PageSetup")),
    ("Worksheet", "ChartObjects"): lambda sheet: _kept(sheet.model, "chart_objects"),
}
