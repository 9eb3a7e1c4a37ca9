"""Moved curves: `CurveMoves` at one horizon and `CurvePaths` through time, from a model or a rule."""
