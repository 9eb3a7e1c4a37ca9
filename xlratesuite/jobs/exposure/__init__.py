"""The buttons of the counterparty exposure workbook."""
