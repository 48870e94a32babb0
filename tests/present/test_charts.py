import matplotlib
import numpy as np
import pytest

from gaver import Deterministic
from gaver.generated import cold_standby
from gaver.present import charts, grid

BASE = {"spares": [1], "failure_rate": [0.5], "repair": [Deterministic(1)]}


def panels(measures, **sweeps):
    settings = {**BASE, **sweeps}
    return charts.panels(
        grid.evaluate(cold_standby, measures, settings), charts.x_axis(settings, None)
    )


def test_each_case_is_a_curve_along_the_longest_sweep():
    (panel,) = panels(["mttf"], spares=[0, 1], failure_rate=[0.3, 0.1, 0.2])
    assert [curve.label for curve in panel.curves] == ["spares = 0", "spares = 1"]
    assert (panel.x_label, panel.curves[0].x.tolist()) == ("failure_rate", [0.1, 0.2, 0.3])
    assert panel.curves[0].y == pytest.approx([10, 5, 10 / 3])


def test_states_share_a_panel():
    first, second = panels(["mttf", "state_probabilities"], failure_rate=[1, 2])
    assert (first.y_label, second.y_label) == ("mttf", "probability")
    assert [curve.label for curve in second.curves] == ["P(0)", "P(1)", "P(2)"]


@pytest.mark.parametrize(
    ("measure", "sweeps", "scales"),
    [
        ("reliability", {"t": np.linspace(0, 200, 21)}, (False, False)),
        ("unreliability", {"t": np.geomspace(1e-3, 10, 9)}, (True, True)),
        ("unreliability", {"t": np.linspace(0, 9, 5), "failure_rate": [1e-4, 0.1]}, (False, True)),
        ("unavailability", {"spares": range(1, 12)}, (False, True)),
        ("availability", {"failure_rate": np.geomspace(1e-6, 1, 7)}, (True, False)),
    ],
)
def test_scales_follow_the_numbers(measure, sweeps, scales):
    (panel,) = panels([measure], **sweeps)
    assert (panel.log_x, panel.log_y) == scales


@pytest.mark.parametrize("form", ["svg", "pdf", "png"])
def test_the_same_curves_give_the_same_bytes_whatever_the_users_style(form):
    shown = panels(["mttf"], failure_rate=[1, 2])
    plain = charts.draw(shown, form)
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        assert charts.draw(shown, form) == plain


def test_words_are_never_read_as_mathematics():
    words = r"_$\frac{$"
    curve = charts.Curve(words, np.arange(3.0), np.array([0, 1, np.inf]))
    svg = charts.draw([charts.Panel([curve], words, words, True, True)], "svg", words, words)
    assert svg.decode().count(f">{words}</text>") == 5
