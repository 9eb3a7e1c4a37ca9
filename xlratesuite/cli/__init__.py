"""The shell's way in."""
