"""Formulas and fast NumPy code for repairable systems with any repair-time law."""
