"""COM values built and read as VBA holds them, since pywin32 cannot send an Excel error."""

import ctypes
import datetime
from ctypes import byref, c_long, c_void_p
from dataclasses import dataclass

EMPTY, DOUBLE, DATE, TEXT, DISPATCH, ERROR, VARIANT_ARRAY = 0, 5, 7, 8, 9, 10, 0x200C
_VARIANT, _METHOD = 12, 1

ole = ctypes.WinDLL("oleaut32")
ole.SysAllocString.restype = ole.SafeArrayCreate.restype = c_void_p


@dataclass
class ExcelError:
    number: int


class _Value(ctypes.Union):
    _fields_ = (
        ("number", ctypes.c_double),
        ("code", ctypes.c_uint32),
        ("pointer", c_void_p),
        ("room", c_void_p * 2),
    )


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("unused", ctypes.c_ushort * 3), ("value", _Value))


class _Parameters(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", ctypes.c_uint), ("named", ctypes.c_uint))


def _array(bounds, items):
    array = ole.SafeArrayCreate(_VARIANT, len(bounds) // 2, (c_long * len(bounds))(*bounds))
    for index, item in items:
        ole.SafeArrayPutElement(c_void_p(array), (c_long * len(index))(*index), byref(variant(item)))
    return Variant(VARIANT_ARRAY, value=_Value(pointer=array))


def variant(value):
    """A list of rows is what Value2 gives, counted from 1; a tuple is what Array() gives."""
    if isinstance(value, list):
        cells = (((r, c), cell) for r, row in enumerate(value, 1) for c, cell in enumerate(row, 1))
        return _array((len(value), 1, len(value[0]), 1), cells)
    if isinstance(value, tuple):
        return _array((len(value), 0), (((i,), item) for i, item in enumerate(value)))
    if isinstance(value, str):
        return Variant(TEXT, value=_Value(pointer=ole.SysAllocString(value)))
    if isinstance(value, ExcelError):
        return Variant(ERROR, value=_Value(code=0x800A0000 + value.number))
    if isinstance(value, datetime.date):
        return Variant(DATE, value=_Value(number=(value - datetime.date(1899, 12, 30)).days))
    return Variant(EMPTY) if value is None else Variant(DOUBLE, value=_Value(number=value))


def read(held):
    """Text, a number, or the rows of a two-dimensional array: nothing else could fill cells."""
    if held.kind != VARIANT_ARRAY:
        assert held.kind in (TEXT, DOUBLE), held.kind
        return ctypes.wstring_at(held.value.pointer) if held.kind == TEXT else held.value.number
    array, last = c_void_p(held.value.pointer), (c_long(), c_long())
    assert ole.SafeArrayGetDim(array) == 2
    for dimension, bound in enumerate(last, 1):
        ole.SafeArrayGetUBound(array, dimension, byref(bound))

    def cell(*index):
        item = Variant()
        ole.SafeArrayGetElement(array, (c_long * 2)(*index), byref(item))
        return read(item)

    return [[cell(r, c) for c in range(last[1].value + 1)] for r in range(last[0].value + 1)]


def invoke(address, method_id, *arguments):
    """IDispatch::Invoke, which is the seventh method of the object at that address."""
    methods = ctypes.cast(address, ctypes.POINTER(ctypes.POINTER(c_void_p))).contents
    signature = (c_void_p, c_long, c_void_p, c_long, ctypes.c_ushort, *(c_void_p,) * 4)
    values = (Variant * len(arguments))(*map(variant, reversed(arguments)))
    parameters, result = _Parameters(ctypes.addressof(values), None, len(arguments), 0), Variant()
    call = ctypes.WINFUNCTYPE(ctypes.HRESULT, *signature)(methods[6])
    call(address, method_id, bytes(16), 1033, _METHOD, byref(parameters), byref(result), None, None)
    return read(result)
