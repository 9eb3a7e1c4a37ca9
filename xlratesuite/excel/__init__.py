"""Worksheet functions, templates, result sheets and the add-in."""
