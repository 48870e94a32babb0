"""Calls whose answer must come from simulation."""

from contextlib import contextmanager
from unittest import mock

import pytest

import gaver
from gaver.solvers import answers


def simulated(call, *arguments, **keywords):
    """The value, and the half-width of its interval."""
    with pytest.warns(gaver.AccuracyWarning, match="was simulated") as caught:
        value = call(*arguments, **keywords)
    (warning,) = (each.message for each in caught if each.category is gaver.AccuracyWarning)
    return value, warning.estimate * (abs(value) if warning.relative else 1)


@contextmanager
def no_exact_method():
    with mock.patch.multiple(answers, METHODS=(), FOR_PRESENT_VALUES=()):
        yield
