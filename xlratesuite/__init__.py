"""Interest-rate risk for people who work in Excel."""

from xlratesuite.errors import InputError

__all__ = ["InputError", "__version__"]
__version__ = "0.3.0.dev0"
