"""Results in a count, limits, and results with two general clocks, as the books print them."""
# ruff: noqa: E501

import re
from functools import cache
from typing import NamedTuple

import sympy as sp
from textbook import SYMBOLS, table

import gaver
from gaver.symbolic import laws

COUNTS = {name: sp.Symbol(name, integer=True, positive=True) for name in "kKn"}
_NAMES = SYMBOLS | COUNTS | {k: x for k, x in vars(laws).items() if getattr(x, "stands_for", None)}
_NAMES |= {"j": sp.Symbol("j", integer=True), "i": sp.Symbol("i", integer=True)}


def read(text):
    return sp.sympify(text, locals=_NAMES, rational=True)


def _keywords(text):
    return {key: read(value) for key, value in re.findall(r"(\w+)=(\S+)", text)}


def _unit(**keys):
    rates = {"patches": {"rate_of": "unit.failed"}}
    if "maintenance" in keys:
        rates |= {"swaps": {"rate_of": "unit.maintained"}, "cost": "c*patches + nu*swaps"}
    return gaver.Model(up="unit", components={"unit": keys}, measures=rates)


def _tested(up="unit", staggered=False, **keys):
    tests = [{"interval": "T", "staggered": staggered}]
    unit = {"hidden_failure_rate": "lam", "repair": 0, "tests": tests} | keys
    return gaver.Model(up=up, components={"unit": unit})


_MINIMAL = {"lifetime": "life", "repair": 0, "restoration": 0}
_NEEDED = {"k": {"meaning": "number of units needed"}}
_FOUND = {"finds": {"rate_of": "found"}, "failures": {"rate_of": "failed"}}

# fmt: off
_MODELS = {
    "inspection": lambda: table("hidden", "ok>hidden @life; ok>ok @test !test; hidden>ok @test !test", tests={"rate_of": "test"}),
    "inspection, repair": lambda: table("hidden shop", "ok>hidden @life; ok>ok @test; hidden>shop @test; shop>ok @repair"),
    "inspection, misses": lambda: table("hidden", "ok>hidden @life; ok>ok @test; hidden>ok @test p=c; hidden>hidden @test p=1-c"),
    "inspection, renews": lambda: table("hidden", "ok>hidden @life; ok>ok @test ~life; hidden>ok @test"),
    "delay time": lambda: table("failed", "ok>worn lam; worn>failed @delay !failed; ok>ok @test; worn>ok @test !found; failed>ok @test", **_FOUND),
    "delay time, renewed": lambda: table("", "ok>worn lam; worn>ok @delay !failed; ok>ok @test; worn>ok @test !found", **_FOUND),
    "delay time, overhauled": lambda: table("failed", "ok>worn @life; worn>failed @delay !failed; ok>ok @test ~life; worn>ok @test !found; failed>ok @test", **_FOUND),
    "two lives": lambda: table("2", "0>1 @life; 1>2 @life"),
    "three lives": lambda: table("3", "0>1 @life; 1>2 @life; 2>3 @life"),
    "unlike lives": lambda: table("2", "0>1 @first; 1>2 @second"),
    "lives, switch": lambda: table("2", "0>1 @life p=c; 0>2 @life p=1-c; 1>2 @life"),
    "renewal": lambda: table("", "0>0 @life !new", renewals={"rate_of": "new"}),
    "alternating": lambda: table("1", "0>1 @life; 1>0 @repair"),
    "block": lambda: table("", "0>0 @life !failed; 0>0 @limit ~life", failures={"rate_of": "failed"}),
    "standby": lambda: table("failed", "new>busy @life; busy>ready @repair; ready>busy @life; busy>failed @life"),
    "standby, repaired": lambda: table("failed", "ready>busy @life; busy>ready @repair; busy>failed @life; failed>busy @repair"),
    "two spares": lambda: table("3", "0>1 @life; 1>2 @life; 2>3 @life; 1>0 @repair; 2>1 @repair"),
    "aging pair": lambda: gaver.Model(up="units", components={"units": {"count": 2, "lifetime": "life", "repair": "repair"}}),
    "aging pair, one crew": lambda: gaver.Model(up="units", components={"units": {"count": 2, "lifetime": "life", "repair": "repair", "crew": "crew"}}, crews={"crew": {"size": 1}}),
    "no repair": lambda: gaver.Model(up="units >= k", components={"units": {"count": "n", "failure_rate": "lam"}}, parameters=_NEEDED),
    "no repair, parallel": lambda: gaver.Model(up="units", components={"units": {"count": "n", "failure_rate": "lam"}}),
    "no repair, cold": lambda: gaver.Model(up="units", components={"units": {"count": "n", "active": 1, "failure_rate": "lam"}}),
    "no repair, aging": lambda: gaver.Model(up="units >= k", components={"units": {"count": "n", "lifetime": "life"}}, parameters=_NEEDED),
    "no repair, aging parallel": lambda: gaver.Model(up="units", components={"units": {"count": "n", "lifetime": "life"}}),
    "no repair, aging cold": lambda: gaver.Model(up="units", components={"units": {"count": "n", "active": 1, "lifetime": "life"}}),
    "own crews, aging": lambda: gaver.Model(up="units", components={"units": {"count": "n", "lifetime": "life", "repair": "repair"}}),
    "machines": lambda: gaver.Model(up="units", components={"units": {"count": "n", "failure_rate": "lam", "repair": "repair", "crew": "crew"}}, crews={"crew": {"size": 1}}, measures={"running": {"mean_of": "units"}, "busy": {"mean_of": "crew"}}),
    "minimal": lambda: _unit(**_MINIMAL, maintenance=[{"interval": "T"}]),
    "minimal, by age": lambda: _unit(**_MINIMAL, maintenance=[{"age": "T"}]),
    "minimal, timed": lambda: _unit(lifetime="life", repair="repair", restoration=0, maintenance=[{"age": "T"}]),
    "minimal, long overhaul": lambda: _unit(**_MINIMAL, maintenance=[{"interval": "T", "duration": "work"}]),
    "proof test": lambda: _tested(),
    "proof test, 1oo2": lambda: _tested(count=2),
    "proof test, 2oo3": lambda: _tested(count=3, up="unit >= 2"),
    "proof test, staggered": lambda: _tested(count=2, staggered=True),
    "proof test, repair": lambda: _tested(repair="repair"),
    "replaced": lambda: _unit(lifetime="life", repair=0, maintenance=[{"interval": "T"}]),
}
# fmt: on


@cache
def derived(system):
    """A paper by its module, a `redundant` system by its keywords, or one of the models above."""
    if system in _MODELS:
        return _MODELS[system]().derive()
    if "=" not in system:
        return gaver.derivation(system)
    keywords = {k: int(x) if x.is_Integer else x for k, x in _keywords(system).items()}
    return gaver.redundant(**keywords, fail_while_down="halts" not in system).derive()


class Theorem(NamedTuple):
    """With `small`, the result is the leading term as that symbol shrinks."""

    system: str
    name: str
    given: str
    printed: str
    small: str = ""

    @property
    def values(self):
        return _keywords(self.given)

    def formula(self):
        if self.small:
            return derived(self.system).leading_term(self.name, *self.small.split(), **self.values)
        return derived(self.system).specialise(self.name, **self.values)


_L = "failure_rate=lam "
_M, _D = _L + "repair=Exponential(mu)", _L + "repair=Deterministic(T)"
_W, _U = _L + "repair=Weibull(2,a)", _L + "repair=Uniform(0,T)"
_E2 = _L + "repair=Erlang(2,mu)"
_K, _WARM = "spares=K ", "active=1 spares=K spare_failure_rate=0"
_T = "test=Deterministic(T) "
_MERTENS = "Sum((-lam*T*(K - j))**j*exp(lam*T*(K - j))/factorial(j), (j, 0, K))"
_TAKACS = "Sum(binomial(n - 1, j)*Product(exp(i*lam*T) - 1, (i, 1, j)), (j, 0, n - 1))"
_THETA = "Sum(exp(-(j*T/a)**2), (j, 0, oo))"

# fmt: off
THEOREMS = [Theorem(*row) for row in [
    # Birth and death.
    ("cold_standby", "availability", _K + _M, "(1 - (lam/mu)**(K + 1))/(1 - (lam/mu)**(K + 2))"),
    ("cold_standby", "unavailability", _K + _M, "(1 - lam/mu)*(lam/mu)**(K + 1)/(1 - (lam/mu)**(K + 2))"),
    ("cold_standby", "unavailability", _K + _L + "repair=Exponential(lam)", "1/(K + 2)"),
    ("cold_standby", "mttf", _K + _M, "Sum((K + 1 - j)*(mu/lam)**j, (j, 0, K))/lam"),
    ("cold_standby", "mttf", _K + _L + "repair=Exponential(lam)", "(K + 1)*(K + 2)/(2*lam)"),
    ("cold_standby", "mean_down_time", _K + _M, "1/mu"),
    ("cold_standby", "failure_frequency", _K + _M, "(mu - lam)*(lam/mu)**(K + 1)/(1 - (lam/mu)**(K + 2))"),
    ("active=1 spares=K", "unavailability", _M, "1/Sum((mu/lam)**j, (j, 0, K + 1))"),
    ("active=1 spares=K crews=K+1", "unavailability", _M, "(lam/mu)**(K + 1)/factorial(K + 1)/Sum((lam/mu)**j/factorial(j), (j, 0, K + 1))"),
    ("active=1 spares=n-1 crews=n", "unavailability", _D, "(lam*T)**n/factorial(n)/Sum((lam*T)**j/factorial(j), (j, 0, n))"),
    ("active=n needed=n spares=K halts", "availability", _M, "(1 - (n*lam/mu)**(K + 1))/(1 - (n*lam/mu)**(K + 2))"),
    ("active=n", "unavailability", _M, "1/Sum((mu/lam)**j/factorial(j), (j, 0, n))"),
    ("active=n", "availability", _M, "1 - 1/Sum((mu/lam)**j/factorial(j), (j, 0, n))"),
    ("active=n", "mttf", _M, "Sum(Sum((mu/lam)**i*factorial(j - 1)/factorial(i + j), (i, 0, n - j)), (j, 1, n))/lam"),
    ("active=n crews=n", "unavailability", _M, "(lam/(lam + mu))**n"),
    ("active=n crews=n", "availability", _D, "1 - (lam*T/(1 + lam*T))**n"),
    ("active=n crews=n", "mttf", _M, "Sum((1 + mu/lam)**(j - 1)/j, (j, 1, n))/lam"),
    ("active=n crews=n", "mean_down_time", _M, "1/(n*mu)"),
    ("active=n crews=n", "failure_frequency", _M, "n*mu*(lam/(lam + mu))**n"),
    ("active=n crews=n", "point_unavailability", _M, "(lam*(1 - exp(-(lam + mu)*t))/(lam + mu))**n"),
    ("active=n needed=k crews=n", "availability", _M, "Sum(binomial(n, j)*mu**j*lam**(n - j), (j, k, n))/(lam + mu)**n"),
    ("active=n needed=k crews=n", "failure_frequency", _M, "k*binomial(n, k)*mu**k*lam**(n - k + 1)/(lam + mu)**n"),
    ("active=n needed=k", "availability", _M, "Sum((mu/lam)**j/factorial(j), (j, k, n))/Sum((mu/lam)**j/factorial(j), (j, 0, n))"),
    ("active=n needed=k halts", "unavailability", _M, "(mu/lam)**(k - 1)/factorial(k - 1)/Sum((mu/lam)**j/factorial(j), (j, k - 1, n))"),
    ("active=n needed=n", "mttf", _M, "1/(n*lam)"),
    ("active=n needed=n crews=n", "availability", _M, "(mu/(lam + mu))**n"),
    ("active=n needed=n halts", "availability", _D, "1/(1 + n*lam*T)"),
    ("active=n needed=n", "reliability", _M, "exp(-n*lam*t)"),
    ("active=n needed=n-1", "mttf", _M, "((2*n - 1)*lam + mu)/(n*(n - 1)*lam**2)"),
    ("active=n needed=n-1", "mttf", _D, "1/((n - 1)*lam) + 1/(n*lam*(1 - exp(-(n - 1)*lam*T)))"),
    ("active=n needed=n spares=1", "mttf", _M, "(2*n*lam + mu)/(n*lam)**2"),
    ("active=n crews=2", "unavailability", _M, "1/(Sum((2*mu/lam)**j/factorial(j), (j, 0, n)) - (2*mu/lam)**n/(2*factorial(n)))"),
    ("active=n crews=k", "mean_down_time", _M, "1/(k*mu)"),
    (_WARM, "unavailability", _M + " spare_failure_rate=nu", "1/Sum(mu**j/Product(lam + i*nu, (i, 0, j - 1)), (j, 0, K + 1))"),
    ("machines", "running", "repair=Exponential(mu)", "mu/lam*(1 - (mu/lam)**n/factorial(n)/Sum((mu/lam)**j/factorial(j), (j, 0, n)))"),
    ("no repair", "mttf", "", "Sum(1/j, (j, k, n))/lam"),
    ("no repair", "reliability", "", "Sum(binomial(n, j)*exp(-j*lam*t)*(1 - exp(-lam*t))**(n - j), (j, k, n))"),
    ("no repair", "time_to_failure_variance", "", "Sum(1/j**2, (j, k, n))/lam**2"),
    ("no repair, parallel", "reliability", "", "1 - (1 - exp(-lam*t))**n"),
    ("no repair, parallel", "mttf", "", "harmonic(n)/lam"),
    ("no repair, cold", "reliability", "", "exp(-lam*t)*Sum((lam*t)**j/factorial(j), (j, 0, n - 1))"),
    ("no repair, cold", "mttf", "", "n/lam"),
    ("no repair, aging", "reliability", "life=Weibull(b,a)", "Sum(binomial(n, j)*exp(-j*(t/a)**b)*(1 - exp(-(t/a)**b))**(n - j), (j, k, n))"),
    ("no repair, aging parallel", "unreliability", "life=Weibull(b,a)", "(1 - exp(-(t/a)**b))**n"),
    ("no repair, aging cold", "mttf", "life=Gamma(b,a)", "n*b/a"),
    ("own crews, aging", "unavailability", "life=Gamma(b,a) repair=Deterministic(T)", "(T/(T + b/a))**n"),
    ("no repair, aging cold", "reliability", "life=Gamma(b,a)", "uppergamma(n*b, a*t)/gamma(n*b)"),
    ("no repair, aging parallel", "mttf", "life=Exponential(lam)", "harmonic(n)/lam"),
    # One crew, and a general repair.
    ("cold_standby", "availability", _K + _D, f"1/(lam*T + 1/{_MERTENS})"),
    ("cold_standby", "unavailability", _K + _D, f"1 - 1/(lam*T + 1/{_MERTENS})"),
    ("cold_standby", "availability", _K + _E2, "1/(2*lam/mu + 1/Sum((-lam/mu)**j*binomial(2*(K - j), j)*(1 + lam/mu)**(2*K - 3*j), (j, 0, K)))"),
    ("active=1 spares=K", "availability", _D, f"1/(lam*T + 1/{_MERTENS})"),
    ("machines", "busy", "repair=Deterministic(T)", f"1 - 1/(1 + n*lam*T*{_TAKACS})"),
    ("machines", "running", "repair=Deterministic(T)", f"(1 - 1/(1 + n*lam*T*{_TAKACS}))/(lam*T)"),
    # Rare failures, in a count.
    ("cold_standby", "mttf", _K + _D, "factorial(K)/(lam**(K + 1)*T**K)", "lam"),
    ("cold_standby", "mttf", _K + _M, "mu**K/lam**(K + 1)", "lam"),
    ("cold_standby", "mttf", _K + _U, "factorial(K + 1)/(lam**(K + 1)*T**K)", "lam"),
    ("cold_standby", "mttf", _K + _E2, "mu**K/((K + 1)*lam**(K + 1))", "lam"),
    ("cold_standby", "mttf", _K + _W, "factorial(K)/(lam**(K + 1)*a**K*gamma(1 + K/2))", "lam"),
    ("cold_standby", "mttf", _K + _L + "repair=Gamma(b,a)", "factorial(K)*a**K*gamma(b)/(lam**(K + 1)*gamma(b + K))", "lam"),
    ("cold_standby", "mttf", _K + _L + "repair=Lognormal(a,b)", "factorial(K)/(lam**(K + 1)*exp(K*a + (K*b)**2/2))", "lam"),
    ("cold_standby", "unavailability", _K + _D, "(lam*T)**(K + 1)/factorial(K + 1)", "lam"),
    ("cold_standby", "unavailability", _K + _M, "(lam/mu)**(K + 1)", "lam"),
    ("cold_standby", "mean_down_time", _K + _D, "T/(K + 1)", "lam"),
    ("cold_standby", "mttf", _K + _D, "factorial(K)/(lam**(K + 1)*T**K)", "T"),
    ("active=n", "mttf", _M, "mu**(n - 1)/(factorial(n)*lam**n)", "lam"),
    ("active=n", "mttf", _D, "1/(n*lam**n*T**(n - 1))", "lam"),
    ("active=n", "unavailability", _M, "factorial(n)*(lam/mu)**n", "lam"),
    ("active=n", "unavailability", _D, "(lam*T)**n", "lam"),
    ("active=n crews=n", "mttf", _W, "1/(n*lam**n*(sqrt(pi)*a/2)**(n - 1))", "lam"),
    ("active=n crews=n", "unavailability", _M, "(lam/mu)**n", "lam"),
    ("active=n needed=k", "mttf", _M, "factorial(k - 1)*mu**(n - k)/(factorial(n)*lam**(n - k + 1))", "lam"),
    ("active=n needed=k", "unavailability", _D, "binomial(n, k - 1)*(lam*T)**(n - k + 1)", "lam"),
    ("active=n needed=k crews=n", "mttf", _M, "mu**(n - k)/(k*binomial(n, k)*lam**(n - k + 1))", "lam"),
    ("active=n needed=n spares=K", "mttf", _D, "factorial(K)/((n*lam)**(K + 1)*T**K)", "lam"),
    ("active=n crews=2", "mttf", _M, "(2*mu)**(n - 1)/(2*factorial(n)*lam**n)", "lam"),
    ("active=n crews=k", "unavailability", _M, "factorial(n)*(lam/mu)**n/(factorial(k)*k**(n - k))", "lam"),
    ("active=1 spares=K crews=K", "mttf", _M, "factorial(K)*mu**K/lam**(K + 1)", "lam"),
    (_WARM, "mttf", _M + " spare_failure_rate=nu", "mu**K/Product(lam + j*nu, (j, 0, K))", "lam nu"),
    ("no repair", "unreliability", "", "binomial(n, k - 1)*(lam*t)**(n - k + 1)", "lam"),
    ("active=n crews=n", "unreliability", _M, "(lam*t)**n", "t"),
    ("active=n crews=3", "unavailability", _M, "2*factorial(n)*(lam/(3*mu))**n*9/4", "lam"),
    # Several crews (Solovyev).
    ("two_repairmen", "mttf", _W, "2/(pi*lam**3*a**2)", "lam"),
    ("two_repairmen", "mttf", _D, "1/(2*lam**3*T**2)", "lam"),
    ("two_repairmen", "mttf", _U, "2/(lam**3*T**2)", "lam"),
    ("two_repairmen", "mttf", _L + "repair=Lognormal(a,b)", "exp(-2*a - b**2)/(2*lam**3)", "lam"),
    ("two_repairmen", "mttf", _L + "repair=Gamma(b,a)", "a**2/(2*lam**3*b**2)", "lam"),
    ("two_repairmen", "unavailability", _D, "2*(lam*T)**3/3", "lam"),
    ("two_repairmen", "unavailability", _U, "(lam*T)**3/10", "lam"),
    ("two_repairmen", "unavailability", _W, "sqrt(pi)*(sqrt(2) - 1)*(a*lam)**3/sqrt(2)", "lam"),
    ("active=3 crews=2", "mttf", _W, "4/(3*pi*lam**3*a**2)", "lam"),
    ("active=4 crews=2", "mttf", _D, "1/(4*lam**4*T**3)", "lam"),
    ("active=4 crews=2", "mttf", _U, "5/(3*lam**4*T**3)", "lam"),
    ("active=4 crews=3", "mttf", _L + "repair=Weibull(b,a)", "1/(4*lam**4*(a*gamma(1 + 1/b))**3)", "lam"),
    ("active=4 needed=2 crews=2", "failure_frequency", _U, "3*lam**3*T**2", "lam"),
    ("active=1 spares=2 crews=2", "mttf", _U, "8/(lam**3*T**2)", "lam"),
    # Fast repair (Gnedenko).
    ("standby", "mttf", "life=Uniform(0,T) repair=Exponential(1/b)", "T**2/(2*b)", "b"),
    ("standby", "mttf", "life=Uniform(0,T) repair=Deterministic(b)", "T**2/(2*b)", "b"),
    ("standby", "mttf", "life=Uniform(0,T) repair=Uniform(0,b)", "T**2/b", "b"),
    ("standby", "mttf", "life=Weibull(2,a) repair=Exponential(1/b)", "sqrt(pi)*a**3/(4*b**2)", "b"),
    ("standby", "mttf", "life=Weibull(2,a) repair=Deterministic(b)", "sqrt(pi)*a**3/(2*b**2)", "b"),
    ("standby", "mttf", "life=Weibull(3,a) repair=Exponential(1/b)", "gamma(4/3)*a**4/(6*b**3)", "b"),
    ("standby", "mttf", "life=Weibull(c,a) repair=Deterministic(b)", "a*gamma(1 + 1/c)*(a/b)**c", "b"),
    ("standby", "mttf", "life=Weibull(c,a) repair=Exponential(1/b)", "a*gamma(1 + 1/c)*(a/b)**c/gamma(1 + c)", "b"),
    ("standby", "mttf", "life=Weibull(1/2,a) repair=Deterministic(b)", "2*a*sqrt(a/b)", "b"),
    ("standby", "mttf", "life=Erlang(2,a) repair=Deterministic(b)", "4/(a**3*b**2)", "b"),
    ("standby", "mttf", "life=Gamma(c,a) repair=Exponential(1/b)", "c/(a*(a*b)**c)", "b"),
    ("standby", "mttf", "life=Gamma(1/2,a) repair=Exponential(1/b)", "1/(2*a*sqrt(a*b))", "b"),
    ("standby, repaired", "unavailability", "life=Uniform(0,T) repair=Exponential(1/b)", "2*b**2/T**2", "b"),
    ("standby, repaired", "unavailability", "life=Weibull(2,a) repair=Deterministic(b)", "2*b**3/(3*sqrt(pi)*a**3)", "b"),
    ("alternating", "unavailability", "life=Weibull(2,a) repair=Deterministic(b)", "2*b/(sqrt(pi)*a)", "b"),
    ("two spares", "mttf", "life=Uniform(0,T) repair=Exponential(1/b)", "T**3/(2*b**2)", "b"),
    ("two spares", "mttf", "life=Uniform(0,T) repair=Deterministic(b)", "T**3/b**2", "b"),
    ("aging pair", "mttf", "life=Weibull(2,a) repair=Deterministic(b)", "pi*a**2/(8*b)", "b"),
    ("aging pair, one crew", "mttf", "life=Uniform(0,T) repair=Exponential(1/b)", "T**2/(8*b)", "b"),
    ("aging pair, one crew", "unavailability", "life=Uniform(0,T) repair=Exponential(1/b)", "8*b**2/T**2", "b"),
    # Inspections.
    ("inspection", "availability", _T + "life=Weibull(2,a)", f"sqrt(pi)*a/(2*T*{_THETA})"),
    ("inspection", "unavailability", _T + "life=Weibull(2,a)", f"1 - sqrt(pi)*a/(2*T*{_THETA})"),
    ("inspection", "mean_down_time", _T + "life=Weibull(2,a)", f"T*{_THETA} - sqrt(pi)*a/2"),
    ("inspection", "failure_frequency", _T + "life=Weibull(2,a)", f"1/(T*{_THETA})"),
    ("inspection", "tests", _T + "life=Weibull(2,a)", "1/T"),
    ("inspection", "mttf", _T + "life=Weibull(2,a)", "sqrt(pi)*a/2"),
    ("inspection", "availability", _T + "life=Weibull(b,a)", "a*gamma(1 + 1/b)/(T*Sum(exp(-(j*T/a)**b), (j, 0, oo)))"),
    ("inspection", "availability", _T + "life=Weibull(3,a)", "a*gamma(4/3)/(T*Sum(exp(-(j*T/a)**3), (j, 0, oo)))"),
    ("inspection", "availability", _T + "life=Erlang(2,a)", "2*(1 - exp(-a*T))**2/(a*T*(1 - (1 - a*T)*exp(-a*T)))"),
    ("inspection", "availability", _T + "life=Gamma(b,a)", "b*gamma(b)/(a*T*Sum(uppergamma(b, a*j*T), (j, 0, oo)))"),
    ("inspection", "availability", _T + "life=Gamma(1/2,a)", "1/(2*a*T*Sum(erfc(sqrt(a*j*T)), (j, 0, oo)))"),
    ("inspection", "availability", _T + "life=Uniform(0,3*T)", "3/4"),
    ("inspection", "availability", _T + "life=Uniform(0,n*T)", "n/(n + 1)"),
    ("inspection", "availability", "test=Exponential(mu) life=Weibull(2,a)", "1/(1 + 2/(sqrt(pi)*a*mu))"),
    ("inspection, repair", "availability", _T + "life=Weibull(2,a) repair=Deterministic(D)", f"sqrt(pi)*a/(2*(D + T*{_THETA}))"),
    ("inspection, repair", "availability", _T + "life=Weibull(2,a) repair=Exponential(mu)", f"sqrt(pi)*a/(2*(1/mu + T*{_THETA}))"),
    ("inspection, misses", "availability", _T + "life=Weibull(2,a)", f"sqrt(pi)*a/(2*T*(1/c - 1 + {_THETA}))"),
    ("inspection, renews", "availability", _T + "life=Weibull(2,a)", "sqrt(pi)*a*erf(T/a)/(2*T)"),
    # The delay-time model.
    ("delay time", "failures", _T + "delay=Deterministic(T/2)", "(1 - exp(-lam*T/2))/T"),
    ("delay time", "failures", _T + "delay=Weibull(b,a)", "Integral(lam*exp(-lam*(T - u))*(1 - exp(-(u/a)**b)), (u, 0, T))/T"),
    ("delay time", "finds", _T + "delay=Weibull(b,a)", "Integral(lam*exp(-lam*(T - u) - (u/a)**b), (u, 0, T))/T"),
    ("delay time", "failures", _T + "delay=Uniform(0,T)", "(1 - (1 - exp(-lam*T))/(lam*T))/T"),
    ("delay time", "mttf", _T + "delay=Deterministic(T/2)", "1/lam + T/(2*(1 - exp(-lam*T/2)))"),
    ("delay time", "failures", _T + "delay=Weibull(2,a)", "lam*(1 - sqrt(pi)*a*erf(T/a)/(2*T))", "lam"),
    ("delay time, renewed", "failures", _T + "delay=Exponential(mu)", "lam*mu/(lam + mu)*(1 - (1 - exp(-(lam + mu)*T))/((lam + mu)*T))"),
    ("delay time, overhauled", "failures", _T + "life=Uniform(0,T) delay=Uniform(0,T)", "1/(2*T)"),
    ("delay time, overhauled", "failures", _T + "life=Gamma(1/2,a) delay=Gamma(1/2,a)", "(1 - exp(-a*T))/T"),
    ("delay time, overhauled", "failures", _T + "life=Uniform(0,T) delay=Exponential(mu)", "(1 - (1 - exp(-mu*T))/(mu*T))/T"),
    # Lives in sequence.
    ("two lives", "reliability", "life=Gamma(1/2,a)", "exp(-a*t)"),
    ("two lives", "reliability", "life=Gamma(3/2,a)", "(1 + a*t + (a*t)**2/2)*exp(-a*t)"),
    ("two lives", "reliability", "life=Gamma(b,a)", "uppergamma(2*b, a*t)/gamma(2*b)"),
    ("two lives", "unreliability", "life=Gamma(b,a)", "lowergamma(2*b, a*t)/gamma(2*b)"),
    ("two lives", "reliability", "life=Weibull(2,a)", "exp(-(t/a)**2) + sqrt(pi/2)*t/a*exp(-t**2/(2*a**2))*erf(t/(sqrt(2)*a))"),
    ("two lives", "reliability", "life=Uniform(0,T)", "Piecewise((1 - t**2/(2*T**2), t < T), ((2*T - t)**2/(2*T**2), t < 2*T), (0, True))"),
    ("three lives", "reliability", "life=Gamma(1/3,a)", "exp(-a*t)"),
    ("three lives", "reliability", "life=Gamma(2/3,a)", "(1 + a*t)*exp(-a*t)"),
    ("three lives", "reliability", "life=Gamma(1/2,a)", "erfc(sqrt(a*t)) + 2*sqrt(a*t/pi)*exp(-a*t)"),
    ("unlike lives", "reliability", "first=Gamma(b,a) second=Gamma(c,a)", "uppergamma(b + c, a*t)/gamma(b + c)"),
    ("unlike lives", "reliability", "first=Gamma(1/2,a) second=Gamma(3/2,a)", "(1 + a*t)*exp(-a*t)"),
    ("unlike lives", "reliability", "first=Deterministic(T) second=Weibull(b,a)", "Piecewise((1, t < T), (exp(-((t - T)/a)**b), True))"),
    ("unlike lives", "reliability", "first=Weibull(2,a) second=Exponential(mu)", "exp(-mu*t) + sqrt(pi)*a*mu/2*exp((a*mu)**2/4 - mu*t)*(erf(t/a - a*mu/2) + erf(a*mu/2))"),
    ("unlike lives", "reliability", "first=Uniform(0,T) second=Weibull(2,a)", "Piecewise((1 - t/T + sqrt(pi)*a*erf(t/a)/(2*T), t < T), (sqrt(pi)*a*(erf(t/a) - erf((t - T)/a))/(2*T), True))"),
    ("lives, switch", "reliability", "life=Gamma(1/2,a)", "c*exp(-a*t) + (1 - c)*erfc(sqrt(a*t))"),
    ("renewal", "cumulative_renewals", "life=Gamma(b,a)", "Sum(lowergamma(j*b, a*t)/gamma(j*b), (j, 1, oo))"),
    ("block", "failures", "life=Gamma(b,a) limit=Deterministic(T)", "Sum(lowergamma(j*b, a*T)/gamma(j*b), (j, 1, oo))/T"),
    ("alternating", "point_unavailability", "life=Gamma(1/2,a) repair=Gamma(1/2,a)", "Sum((-1)**(j + 1)*lowergamma(j/2, a*t)/gamma(j/2), (j, 1, oo))"),
    # Minimal repair.
    ("minimal", "patches", "life=Weibull(b,a)", "T**(b - 1)/a**b"),
    ("minimal", "cost", "life=Weibull(b,a)", "(c*(T/a)**b + nu)/T"),
    ("minimal", "cost", "life=Weibull(2,a)", "c*T/a**2 + nu/T"),
    ("minimal", "patches", "life=Erlang(2,a)", "a - log(1 + a*T)/T"),
    ("minimal", "patches", "life=Uniform(0,T+D)", "log(1 + T/D)/T"),
    ("minimal", "patches", "life=Gamma(b,a)", "-log(uppergamma(b, a*T)/gamma(b))/T"),
    ("minimal, long overhaul", "patches", "life=Weibull(b,a) work=Deterministic(D) T=D+c", "(c/a)**b/(D + c)"),
    ("minimal, long overhaul", "patches", "life=Weibull(2,a) work=Deterministic(5*D) T=2*D", "D/(6*a**2)"),
    ("minimal, long overhaul", "unavailability", "work=Deterministic(D)", "D/(T*ceiling(D/T))"),
    ("proof test", "availability", "", "(1 - exp(-lam*T))/(lam*T)"),
    ("proof test, 1oo2", "unavailability", "", "lam**2*T**2/3", "lam"),
    ("proof test, 2oo3", "unavailability", "T=D", "lam**2*D**2", "lam"),
    ("proof test, staggered", "unavailability", "", "5*lam**2*T**2/24", "lam"),
    ("proof test, repair", "unavailability", "repair=Deterministic(D) T=D+c", "lam*((D + c)/2 + D)", "lam"),
    ("minimal, by age", "cost", "life=Weibull(b,a)", "(c*(T/a)**b + nu)/T"),
    ("minimal, timed", "availability", "life=Weibull(b,a) repair=Deterministic(D)", "T/(T + D*(T/a)**b)"),
    ("minimal, timed", "patches", "life=Weibull(b,a) repair=Exponential(mu)", "1/(1/mu + T*(a/T)**b)"),
    ("replaced", "patches", "life=Erlang(2,a)", "a/2 - (1 - exp(-2*a*T))/(4*T)"),
]]
# fmt: on
