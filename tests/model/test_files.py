"""Model files as people write and save them."""

from pathlib import Path

import pytest
import sympy as sp

from gaver.errors import ModelError
from gaver.model import load

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
TEXT = """initial = "en marche"
down = ["arrêt"]
transitions = [
  { from = "en marche", to = "arrêt", rate = "λ^2" },
  { from = "arrêt", to = "en marche", after = "repair" },
]
[parameters]
"λ" = "0.5"
repair = "deterministic(1)"
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "unit.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path)

    return read


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(read, encoding, ending):
    description = read(TEXT.replace("\n", ending).encode(encoding)).description
    assert description.states == ("en marche", "arrêt")
    assert description == read(TEXT).description


def test_a_file_gives_its_numbers(read):
    model = read(f"format = 1\n{TEXT}")
    assert model.name == "unit"
    assert model.compile().unavailability() == pytest.approx(0.2, rel=1e-15)
    digits = read(TEXT.replace('"λ^2"', "0.12345678901234567890123").replace('"λ" =', "#"))
    assert digits.description.moves[0].value == sp.Rational("0.12345678901234567890123")


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (TEXT.replace("λ", "lam").encode("cp1252"), "Line 2 .* UTF-8"),
        (f"format = 2\nnovelty = 1\n{TEXT}", "Upgrade gaver"),
        (TEXT.replace('"repair"', "“repair”"), "curly"),
        (TEXT.replace('"repair"', "repair"), "in quotes"),
        (TEXT.replace('"λ" =', "λ ="), "name in quotes"),
        (TEXT.replace('"0.5"', "0,5"), "decimal point"),
        (TEXT.replace('"0.5"', "1e-999"), "range"),
        (TEXT.replace('"0.5"', "9" * 5000), "range"),
        (TEXT.replace('"0.5"', "1e" + "9" * 30), "range"),
        (TEXT.replace('"0.5"', "2024-01-02"), "not a number"),
        (TEXT.replace(" after", "\n after"), "one line"),
        (TEXT.replace('2" },', '2" }'), "comma"),
        (TEXT.replace("transitions", "transition"), "Did you mean 'transitions'"),
        (TEXT.replace("down =", "#"), "lacks 'down'"),
        (TEXT + 'name = "x"', r"above \[parameters\]"),
        (TEXT + "repair = 1", "only once"),
        ("", "no transitions"),
        ("x = " + "[" * 100_000, "nested"),
        ("a." * 100_000 + "a = 1", "dots"),
        ("#" * 4_000_001, "larger than"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_advice(read, content, advice):
    with pytest.raises(ModelError, match=f"(?s)unit.toml.*{advice}"):
        read(content)


@pytest.mark.parametrize("value", ["1", "true", "[]", "[[1]]", "{}", "{ a = [] }", '""', "1.5"])
@pytest.mark.parametrize(
    "place",
    [
        *(f"{key} = ?" for key in ("name", "initial", "down", "states", "format", "description")),
        *(f"{key} = ?" for key in ("transitions", "parameters", "measures", "parameters.x")),
        *(f"measures.m{key} = ?" for key in ("", ".time_in", ".rate_of", ".meaning")),
        *(f"transitions = [{{ {key} = ? }}]" for key in ("from", "rate", "after", "restart")),
        *(f"transitions = [{{ after = 'x', {key} = ? }}]" for key in ("probability", "crews")),
        "transitions = [{ after = 'x' }]\nparameters.x = ?",
    ],
)
def test_any_type_in_any_place_is_a_model_error(read, place, value):
    with pytest.raises(ModelError):
        read(place.replace("?", value))


def test_missing_file(tmp_path):
    (tmp_path / "pumps.toml").touch()
    with pytest.raises(ModelError, match=r"Did you mean 'pumps\.toml'"):
        load(tmp_path / "pump.toml")
    with pytest.raises(ModelError, match="cannot be read"):
        load(tmp_path)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.filterwarnings("ignore:(gas_train|data_hall).* was simulated")
@pytest.mark.slow
def test_examples_need_no_arguments(path):
    compiled = load(path).compile()
    assert 0.98 < compiled.availability(tolerance=0.1) < 1  # A turnaround alone takes 1%.
    assert all(getattr(compiled, name)(tolerance=0.3) > 0 for name in compiled.SYSTEM.measures)
