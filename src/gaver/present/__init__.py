"""Plots, state diagrams and reports."""
