"""Independent checks of derived formulas: simulation, and mpmath at high precision."""

from gaver.verify.checking import Check, Row, check
from gaver.verify.figure import Figure
from gaver.verify.simulation import Simulation, simulate

__all__ = ["Check", "Figure", "Row", "Simulation", "check", "simulate"]
