"""Statistics with no finance in them."""
