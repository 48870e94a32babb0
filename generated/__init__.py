"""Evaluators written by `make regenerate`. Do not edit."""
