"""The workbook templates, a module for each. Every module here is loaded for its declarations."""
