"""The reader of a gap schedule, or of a gap report by ranges."""
