"""Cells to objects. All leniency about layouts, spellings and units lives here."""
