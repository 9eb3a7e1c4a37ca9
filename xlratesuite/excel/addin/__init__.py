"""Building, installing and diagnosing xlratesuite.xlam."""
