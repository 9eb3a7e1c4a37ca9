"""The worksheet functions by name: `udfs.G2PP_CALIBRATE(curve_rows, vol_rows, "max_maturity=5")`."""

from xlratesuite.excel.declare import functions

globals().update(functions())
__all__ = list(functions())
