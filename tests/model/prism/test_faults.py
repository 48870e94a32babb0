"""Faulty PRISM files get the line, the column and the cause."""

import random
import re

import pytest

import gaver
from gaver.model.prism import exploring

WHOLE = """gsmp
const int N = 2; const double lam = 0.5; const bool on = true; const distribution d = dirac(2);
formula busy = x>0 => (y=0 <=> on); global g : [0..1] init 1;
module a
  x : [0..N]; b : bool init false; event e = d;
  [go] x<N & busy -> lam*(N-x)^2 : (x'=min(x+1, N)) + log(4, 2)/lam : (b'=!b);
  [] x>0 --e-> 0.25 : (x'=x>1 ? mod(x, 2) : 0) & (g'=1-g) + 0.75 : true;
endmodule
module c y : [0..1]; [go] true -> (y'=floor(1-y)); endmodule
system a |[go]| c endsystem
label "down" = x=N;
rewards "r" [go] x=0 : lam; b : pow(lam, x); endrewards
"""


def module(commands, before="", variables="x:[0..2];"):
    return f"ctmc {before}\nmodule m {variables}\n{commands}\nendmodule"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// a\n  mdp\nmodule m x:clock; endmodule", "Line 2, column 3: .* kind 'mdp'"),
        ("dtmc module m endmodule", "kind 'dtmc'"),
        ("module m endmodule", "start it with the word ctmc"),
        ("ctmc", "no module"),
        (module("[] x=0 -> 1:(x'=1)"), "Line 4, column 1: 'endmodule' .* ';' missing"),
        (module("[] x=0 -> 1:(x=1);"), "Line 3, column 14: .* prime"),
        (module("[] x=0 # -> true;"), "Line 3, column 8: the character '#'"),
        (module("[] x=0 -> rte:true;", "const rate1=1;"), "Line 3, column 11: .*'rate1'"),
        (module("[] x -> true;"), "Line 3, column 4: this is an integer, where true or false"),
        (module("[] true -> (x'=4/2);"), "column 16: this is a real number"),
        (module("[] true -> (x'=x+1);"), r"Line 3, .* x=2, this sets x to 3, outside .*\[0..2\]"),
        (module("[] true -> 1-x:(x'=2);"), "column 12: in the state x=2, this rate is -1"),
        (module("[] true -> 1/x:(x'=2);"), "this rate is inf"),
        (module("[] true -> (x'=mod(1, x));"), "x=0, this takes mod of zero"),
        (module("[] true -> (x'=1)&(x'=2);"), "sets x twice"),
        (module("[a] true -> (g'=1);", "global g:[0..1];"), "may not write the global"),
        (module("[] true -> (y'=1);", "module n y:[0..1]; endmodule"), "belongs to n"),
        (module("", "module n = m [y=z] endmodule"), "x is declared twice"),
        (module("", "module n = n [y=z] endmodule"), "no module n to copy"),
        (module("", "const N; const K;", "x:[0..N];"), "N has no value, nor has K.*--const N="),
        (module("[] f -> true;", "formula f = g; formula g = !f;"), "f -> g -> f"),
        (module("", variables="x:[0..2] init 3;"), "starts at 3"),
        (module("[] true -> sin(1):true;"), "'sin' is no function"),
        (module("[] true -> 9^9^9^9:true;"), "too large"),
        (module("[] true --e-> true;"), "Write gsmp"),
        (module(f"[] {'!' * 5000}true -> true;"), "nested more than"),
        (module("") + " rewards true : 1/x; endrewards", "not finite in the state x=0"),
        (module("") + " init true endinit", "3 initial states"),
        (module("") + " system m || m endsystem", "appears twice"),
        (WHOLE.replace("0.75", "0.5"), "Line 7, .* add up to 0.75"),
        (WHOLE.replace("dirac(2)", "dirac(-2)"), "Line 2, .* law is refused"),
    ],
)
def test_a_fault_has_its_place_and_cause(read, text, message):
    with pytest.raises(gaver.ModelError, match=message):
        read(text)


def test_the_arguments(read, tmp_path):
    with pytest.raises(gaver.ModelError, match=r'labels are "up", "half"\. .*--down'):
        read(module("") + ' label "up" = x=0; label "half" = x=1;', down=None)
    with pytest.raises(gaver.ModelError, match=r'In down .*column 2: .*no label "upp"'):
        read(WHOLE, '!"upp"')
    with pytest.raises(gaver.ArgumentError, match=r"no constant 'n'\. Did you mean 'N'"):
        read(WHOLE, n=3)
    with pytest.raises(gaver.ModelError, match=r"value of N.*real number"):
        read(WHOLE, N=2.5)
    with pytest.raises(gaver.ArgumentError, match="for PRISM files"):
        gaver.load(tmp_path / "a.toml", down="x=0")


def test_formulas_that_double_cost_little(read):
    formulas = "".join(f"formula f{k + 1} = f{k} + f{k};" for k in range(60))
    text = module("[] x=0 -> f60:(x'=1);", f"const double a = 1; formula f0 = a + x; {formulas}")
    assert read(text, "x=1").compile().mttf() == 2.0**-60


@pytest.mark.parametrize(
    "text",
    [
        module("[] true -> (x'=x+1);", variables="x:int;"),
        module(
            "".join(f"[] true -> (b{k}'=!b{k});" for k in range(90)),
            variables="".join(f"b{k}:bool;" for k in range(90)),
        ),
    ],
    ids=["endless", "wide"],
)
def test_too_many_states(read, monkeypatch, text):
    monkeypatch.setattr(exploring, "MOST_STATES", 50_000)
    with pytest.raises(gaver.ModelError, match="more than 50,000 states"):
        read(text)


def mutants(count, seed):
    tokens = re.findall(r"\"\w+\"|[\d.]*\d|\w+'?|--e->|->|<=>|=>|\S", WHOLE.replace("..", " .. "))
    tokens = " ".join(tokens).replace(". .", "..").replace("| [", "|[").replace("] |", "]|").split()
    extras = [*tokens, "0", "-1", "1e308", "99999999999", "\x00", '"', "slave", "init", "int", "é"]
    rng = random.Random(seed)
    for _ in range(count):
        changed = list(tokens)
        for _ in range(rng.choice([1, 1, 2])):
            at = rng.randrange(len(changed))
            alike = [x for x in extras if x[0].isalnum() == changed[at][0].isalnum()]
            changed[at : at + 1] = rng.choice([[], *[[rng.choice(alike)]] * 5, [changed[at]] * 2])
        yield " ".join(changed)


def test_fuzzed_files_load_or_are_refused(read, monkeypatch):
    monkeypatch.setattr(exploring, "MOST_STATES", 5000)
    loaded = 0
    for text in mutants(500, seed=1):
        try:
            loaded += bool(read(text, down=None).description.states)
        except gaver.ModelError as error:
            assert re.search(r"Line \d+, column \d+: |: It|same instant", str(error)), text
    assert 10 < loaded < 400
