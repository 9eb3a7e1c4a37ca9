"""Readers of dated series of rates or prices."""
