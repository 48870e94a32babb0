"""The meaning of the PRISM language, on models small enough to solve on paper."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp

import gaver

UNIT = """
ctmc
const double lambda = 0.01; const double mu = 1/mttr; const double mttr = 4;
module unit
  ok : bool init true;
  [fail] ok -> lambda : (ok'=false);
  [mend] !ok -> mu : (ok'=true);
endmodule
label "down" = !ok;
"""


def rates(model):
    found = {}
    for move in model.description.moves:
        key = move.source, move.target
        found[key] = found.get(key, 0) + move.value
    return found


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("7/2", 3.5),
        ("8/4/2 + 10 - 3 - 2", 6),
        ("mod(-1, 3)", 2),
        ("5 + round(-1.5) + round(0.49999999999999994) + round(2.5)", 7),
        ("log(8, 2)", 3),
        ("-2^2", 4),
        ("2^3^2", 512),
        ("2*3^2 + pow(4, 0.5) + 2.0^-1", 20.5),
        ("floor(2.7) + ceil(2.1) + func(max, 1, 5, 3) + min(4, 2, 3)", 12),
        ("(false => false => false) ? 1 : 2", 1),
        ("false ? 1 : false ? 2 : 3", 3),
        ("!1=2 ? 1 : 2", 1),
        ("true | false & false ? 1 : 2", 1),
        ("(false <=> false | true) ? 1 : 2", 2),
        ("(false => true <=> false) ? 1 : 2", 1),
        ("1<2 = 3>=3 ? .5e1 : 2", 5),
        ("x=0 ? 3 : 1/x + mod(1, x)", 3),
    ],
)
def test_operators(read, text, value):
    for rate in (text, text.replace("2", "(2+x)") if "." not in text else text):
        model = read(f"ctmc module m x:[0..1]; [] x=0 -> {rate} : (x'=1); endmodule")
        assert float(rates(model)["0", "1"]) == pytest.approx(value, rel=1e-15)


def test_real_constants_stay_parameters(read):
    model = read(UNIT, down=None)
    assert {x.name: x.default for x in model.description.parameters} == {"lambda": 0.01, "mttr": 4}
    assert model.description.events == ("fail", "mend")
    lam, mttr = sp.symbols("lambda mttr")
    formula = model.derive().expand("unavailability")
    assert sp.simplify(formula - lam * mttr / (1 + lam * mttr)) == 0
    swept = model.compile().unavailability(mttr=[1, 100])
    np.testing.assert_allclose(swept, [1 / 101, 0.5], rtol=1e-14)


def test_a_constant_that_shapes_the_states_is_a_number(read):
    text = """ctmc const double a = 2.5; const double b = 3; const double c; const double z = 0;
    module m x:[0..5]; [] x<a -> a*c : (x'=x+1); [] x=3 -> min(b, x+1) : (x'=0);
    [] x=1 -> z : (x'=5); endmodule"""
    model = read(text, "x=5")
    assert {x.name: x.default for x in model.description.parameters} == {"c": None, "z": 0}
    assert model.compile().mttf(c=1) == math.inf
    assert model.compile().mttf(c=1, z=1e300) == pytest.approx(0.4)


def test_a_zero_rate_hides_an_update_out_of_range(read):
    text = (
        "ctmc const double z = 0; module m x:[0..1]; [] true -> z:(x'=7) + 1-x:(x'=x+1); endmodule"
    )
    assert rates(read(text)) == {("0", "1"): 1}


def test_rates_multiply_over_every_combination(read):
    model = read("""ctmc
    module a x:[0..2]; [go] x=0 -> 2:(x'=1) + 3:(x'=2); [go] x=0 -> (x'=1); [stop] x=0 -> (x'=2);
    endmodule
    module b y:[0..2]; [go] y=0 -> 5:(y'=x+1) + 7:true; [stop] false -> true; endmodule""")
    assert rates(model) == {
        ("(0,0)", "(1,1)"): 15,
        ("(0,0)", "(2,1)"): 15,
        ("(0,0)", "(1,0)"): 21,
        ("(0,0)", "(2,0)"): 21,
    }


def test_renaming_is_simultaneous_and_follows_formulas(read):
    model = read("""ctmc formula mine = x=0 & y=0; global n:[1..3];
    module a x:[0..1]; [] mine -> r*(1+y) : (x'=1) & (n'=n+k); endmodule
    module b = a [x=y, y=x, r=q, k=j] endmodule
    const r = 2; const int q = 5; const k = 1; const j = 2;""")
    assert rates(model) == {("(1,0,0)", "(2,1,0)"): 2, ("(1,0,0)", "(3,0,1)"): 5}


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("a || b", {"(1,1)": 6}),
        ("a ||| b", {"(1,0)": 2, "(0,1)": 3}),
        ("a |[go]| b", {"(1,1)": 6}),
        ("a |[other]| b", {"(1,0)": 2, "(0,1)": 3}),
        ("(a / {go}) || b", {"(1,0)": 2, "(0,1)": 3}),
        ("a {go<-on} || b {go<-on}", {"(1,1)": 6}),
    ],
)
def test_system(read, system, expected):
    model = read(f"""ctmc module a x:[0..1]; [go] x=0 -> 2:(x'=1); endmodule
    module b y:[0..1]; [go] y=0 -> 3:(y'=1); endmodule system {system} endsystem""")
    assert {to: x for (source, to), x in rates(model).items() if source == "(0,0)"} == expected


def test_full_synchronisation_binds_before_interleaving(read):
    modules = "".join(
        f"module {name} {name}x:[0..1]; [go] {name}x=0 -> {rate}:({name}x'=1); endmodule "
        for name, rate in zip("abc", (2, 3, 5), strict=True)
    )
    found = rates(read(f"ctmc {modules} system a ||| b || c endsystem"))
    assert (found["(0,0,0)", "(1,0,0)"], found["(0,0,0)", "(0,1,1)"]) == (2, 15)
    with pytest.raises(gaver.ModelError, match="add brackets"):
        read(f"ctmc {modules} system a || b ||| c endsystem")


@pytest.mark.parametrize(
    ("faulty", "guarded"),
    [
        ("mod(1, x)=0", "x>0 & mod(1, x)=0"),
        ("floor(1/x)>9 | x=0", "x=0 | floor(1/x)>9"),
        ("pow(2, x-1)=1", "x>0 => pow(2, x-1)=1"),
        ("mod(1, 0)=1", "(true ? 1 : mod(1, 0))=1"),
    ],
)
@pytest.mark.parametrize(
    "place",
    [
        "[] {} -> true; endmodule",
        "[] true -> ({}) ? 1 : 2 : true; endmodule",
        "[] true -> (x'=({}) ? 1 : 0); endmodule",
        "endmodule rewards {} : 1; endrewards",
        'endmodule label "down" = {};',
    ],
)
def test_an_error_counts_where_it_is_evaluated(read, place, faulty, guarded):
    text, down = f"ctmc module m x:[0..1]; {place}", None if "label" in place else "false"
    read(text.format(guarded), down)
    with pytest.raises(gaver.ModelError, match="in the state x=0, this"):
        read(text.format(faulty), down)


@pytest.mark.parametrize("piece", ["!", "(", "-", "x=", "x=>", "x?x:", "2^", "max(", "x<=>"])
def test_deep_nesting_is_refused_where_it_passes_the_limit(read, piece):
    with pytest.raises(gaver.ModelError, match=r"column \d{3,4}: this is nested more"):
        read(f"ctmc formula f = {piece * (3_000_000 // len(piece))}x;")


def test_an_initial_state_by_a_condition(read):
    text = "ctmc module m x:[0..1000000000]; y:[-3..3]; b:bool; endmodule init {} endinit"
    assert read(text.format("x=7 & y*y=4 & y<0 & b")).description.states == ("(7,-2,true)",)
    with pytest.raises(gaver.ModelError, match="2 initial states"):
        read(text.format("x=7 & y*y=4 & b"))


def test_rewards(read):
    model = read(
        UNIT.replace("endmodule", "[] ok -> 3 : true; [look] true -> 2 : true; endmodule")
        + """const double price = 10;
    rewards "profit" ok : price; true : -1; [mend] true : -50; [look] !ok : price/2; endrewards
    rewards [] true : 1; endrewards
    rewards "availability" ok : 1; endrewards
    rewards "mttr" [fail] true : mttr; endrewards
    rewards "nothing" false : 1; endrewards""",
        down=None,
    ).compile()
    down = 0.04 / 1.04
    profit = 10 * (1 - down) - 1 - 50 * down / 4 + 2 * 5 * down
    assert model.profit() == pytest.approx(profit, rel=1e-14)
    assert model.reward_2() == pytest.approx(3 * (1 - down), rel=1e-14)
    assert model.reward_availability() == pytest.approx(1 - down, rel=1e-14)
    assert model.mttr(mttr_=9) == pytest.approx(0.09 / 1.09, rel=1e-14)
    assert model.nothing() == model.cumulative_nothing(5) == 0
    lost = down * (5 + math.expm1(-0.26 * 5) / 0.26)
    assert model.cumulative_reward_2(5) == pytest.approx(3 * (5 - lost), rel=1e-12)


def test_no_name_stops_a_file(read):
    names = ["t", "s", "_x", "lambda", "lambda_", "exp", "mttf", "class", "level", "np"]
    constants = "".join(f"const double {name} = {k + 1};" for k, name in enumerate(names))
    rewards = "".join(f'rewards "{x}" x=0 : mttf; endrewards ' for x in ["a b", "class", "a", "a"])
    text = f"ctmc {constants} module m x:[0..1]; [] x=0 -> {'+'.join(names)}:(x'=1); endmodule"
    model = read(text + " " + rewards, "x=1")
    assert model.compile().mttf(t_=46) == pytest.approx(0.01)
    assert model.compile().cumulative_reward_a(1e3) == pytest.approx(7 / 55)
    assert {"reward_a_b", "reward_class", "a", "reward_a"} <= set(model.description.measures)


def test_files_as_editors_save_them(read):
    text = ("// M\xfcller\n" + UNIT).replace("\n", "\r\n")
    for content in (text.encode("latin-1"), text.encode("utf-16"), text.encode("utf-8-sig")):
        assert read(content, down=None).compile().mttf() == 100


def test_built_in_labels_and_a_deadlock(read):
    text = "ctmc const bool on; module m x:[0..3]; [] on & x<3 -> 2:(x'=x+1); endmodule"
    assert read(text, '"deadlock"', on=True).compile().mttf() == 1.5
    assert read(text, '!"init"', on="true").compile().mttf() == 0.5
    assert read(text, '"deadlock"', on=False).compile().unavailability() == 1


def test_an_imported_model_can_be_extended(read):
    model = read(UNIT, down=None)
    model.measure("repairs", rate_of="mend")
    model.add("true", "false", rate=0.01)
    assert model.compile().repairs() == pytest.approx(1 / 54, rel=1e-14)


def test_a_deep_chain_is_found_in_leaps(read):
    text = """ctmc const N; module m x:[0..N]; p:[0..2];
    [] p<2 -> 3:(p'=p+1); [] p=2 & x<N -> 3:(x'=x+1)&(p'=0); endmodule
    rewards "level" true : x/7; endrewards"""
    model = read(text, "x=N", N=20_000).compile()
    assert len(model.SYSTEM.states) == 60_003
    assert model.mttf() == pytest.approx(20_000, rel=1e-11)


def test_a_large_model_has_sweeps_rewards_and_no_formula(read):
    text = """ctmc const double lam = 0.1; const double price = 2;
    module a x:[0..11]; [] x<11 -> lam*(11-x):(x'=x+1); [ma] x>0 -> x:(x'=x-1); endmodule
    module b = a [x=y, ma=mb] endmodule module c = a [x=z, ma=mc] endmodule
    rewards "cost" true : price*(x + y/13 + z/170); [ma] true : 5; endrewards"""
    model = pickle.loads(pickle.dumps(read(text, "x+y+z=33").compile()))
    lam = np.array([1e-6, 0.1, 3.0])
    chance = lam / (1 + lam)
    np.testing.assert_allclose(model.unavailability(lam=lam), chance**33, rtol=1e-12)
    price = 3 * (1 + 1 / 13 + 1 / 170) + 5
    np.testing.assert_allclose(model.cost(lam=lam, price=3), 11 * chance * price, rtol=1e-12)
    failed = 11 / 11 * (2 + math.expm1(-2.2) / 1.1)
    assert model.cumulative_cost(2, price=3) == pytest.approx(failed * price, rel=1e-10)
    assert [name for name in dir(model) if "cost" in name] == [
        "cost",
        "cost_exceedance",
        "cost_quantile",
        "cumulative_cost",
        "discounted_cost",
    ]
    assert gaver.explain(model, "mttf").method == "sparse balance"
    slopes = gaver.sensitivity(model, "unavailability")
    assert slopes[0].elasticity == pytest.approx(33 / 1.1, rel=1e-6)


def test_the_dialects_words_are_names_elsewhere(read):
    text = """ctmc const distribution = 2;
    module m event : [0..distribution]; <> event < 2 -> 4 : (event'=event + 1); endmodule"""
    assert read(text, "event=2").compile().mttf() == 0.5


def test_a_comment_is_a_parameters_meaning_until_its_value_is_replaced(read):
    text = """ctmc
    const double lam = 0.1; // once in ten hours
    module m x : bool; [] !x -> lam : (x'=true); endmodule"""
    assert read(text).description.parameter("lam").meaning == "once in ten hours"
    assert not read(text, lam=3).description.parameter("lam").meaning


@pytest.mark.parametrize("size", [20, 2500])
def test_a_reward_of_many_levels_is_one_measure(read, size):
    text = f"""ctmc module m x : [0..{size}]; [] x < {size} -> 2 : (x'=x + 1); endmodule
    rewards "left" true : ({size} - x) / 3; endrewards"""
    model = read(text, f"x={size}")
    chain = pickle.loads(pickle.dumps(model.compile()))
    assert [name for name in dir(chain) if "left" in name] == [
        "cumulative_left",
        "discounted_left",
        "left",
        "left_exceedance",
        "left_quantile",
    ]
    assert len(model.description.measures) <= size.bit_length() + 1
    assert chain.cumulative_left(math.inf) == pytest.approx(size * (size + 1) / 12, rel=1e-11)
    assert chain.time_to_failure_variance() == pytest.approx(size / 4, rel=1e-9)
