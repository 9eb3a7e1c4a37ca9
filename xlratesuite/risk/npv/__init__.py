"""The value of a run-off balance sheet, and its value at risk by full revaluation."""
