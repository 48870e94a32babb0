import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from cli_fixtures import ODD_NAMES

import gaver
from gaver import AccuracyWarning, Deterministic, TooLargeError
from gaver.core.accuracy_warnings import warn
from gaver.generated import cold_standby
from gaver.model import catalogue
from gaver.present import mathml
from gaver.present.report import page
from gaver.present.sections.findings import Findings


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(source)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(model, **given):
    return Page(page(model, given))


def standby_report(**given):
    return report("cold_standby", **given)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "odd.toml"
    file.write_text(ODD_NAMES, encoding="utf-8")
    return report(gaver.load(file), t=5.0)


def test_the_page_has_every_part(odd):
    for part in ("Assumptions", "Curves", "Sensitivities", "Derivation", "réparation.rate"):
        assert part in odd.text
    assert "reliability(5) 0.367879" in odd.text
    assert odd.tags.count("math") > 30


def test_the_page_needs_no_network(odd):
    pictures = [
        address for address in odd.addresses if not address.startswith(("#", "data:text/csv"))
    ]
    assert len(pictures) == 8
    for picture in pictures:
        svg = base64.b64decode(picture.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert "url(" not in odd.text


def test_a_users_words_stay_text(odd):
    assert not {"script", "b", "i"} & set(odd.tags)
    assert odd.tags.count("img") == 8
    for words in ("<script>alert(1)</script> {{ 7*7 }}", "<img src=x>", '<b>$x^ & "q"</b> 100%'):
        assert words in odd.text


def test_words_in_mathematics_stay_text():
    markup = mathml.mathml(r"\text{$<$b\_\'{e}} < x", {"$<$": "<", r"\_": "_", r"\'{e}": "é"})
    assert list(ElementTree.fromstring(markup).itertext()) == ["<b_é", "<", "x"]


@pytest.mark.parametrize(
    "name", ["cold_standby", "gaver_parallel", "two_repairmen", "redundancy_delay"]
)
def test_every_step_of_a_paper_is_typeset(name):
    derivation = catalogue.derivation(name)
    sections = mathml.sections(derivation)
    formulas = [x for section in sections for _, group in section.paragraphs for x in group]
    assert len(formulas) == len(derivation)
    for line in (line for formula in formulas for line in formula.lines):
        assert not set("".join(ElementTree.fromstring(line).itertext())) & set("\\$&"), line


def test_a_large_model_gets_a_summary():
    model = gaver.Model("long", initial=0, down=[70])
    for state in range(70):
        model.add(state, state + 1, rate="lam")
        model.add(state + 1, state, rate=1)
    with pytest.warns(UserWarning, match="Give a value for lam"):
        result = report(model)
    assert result.tags.count("math") < 100
    for words in ("this is a summary", "would be unreadable", "100 more are not listed"):
        assert words in result.text


def test_warnings_and_refusals_appear_in_the_page(monkeypatch):
    right = cold_standby.mean_down_time

    def doubtful(**values):
        warn(AccuracyWarning("It may be off."))
        return right(**values)

    def refusing(**_):
        raise TooLargeError("It is too large.")

    monkeypatch.setattr(cold_standby, "mean_down_time", doubtful)
    monkeypatch.setattr(cold_standby, "mttf", refusing)
    with pytest.warns(AccuracyWarning), pytest.warns(UserWarning, match="too large"):
        text = standby_report(spares=3, failure_rate=1e-4, repair=Deterministic(1)).text
    assert "Accuracy warning. It may be off." in text
    assert "Left out: mttf. It is too large." in text
    assert "availability 1 − 4.17e-18" in text


def test_an_approximate_figure_is_not_ranked_beside_an_exact_one(monkeypatch):
    exact = cold_standby.unavailability

    def approximate(**values):
        warn(AccuracyWarning("It is only a fit."))
        return exact(**values)

    monkeypatch.setattr(cold_standby, "unavailability", approximate)
    given = {"spares": 1, "failure_rate": 0.1, "repair": Deterministic(1)}
    findings = Findings(cold_standby, given)
    with pytest.warns(AccuracyWarning, match="only a fit"):
        findings.solve()
    assert [name for name, *_ in findings.rankings()] == ["mttf"]


@pytest.mark.slow
def test_the_derivation_has_the_counts_that_were_given():
    units = {"count": "n", "failure_rate": 1e-3, "repair": "Exponential(0.1)"}
    model = gaver.Model(up="units", components={"units": units}, parameters={"n": 2})
    text = report(model, n=3).text
    assert "n=3" in text.replace(" ", "")
    assert "n=2" not in text.replace(" ", "")
