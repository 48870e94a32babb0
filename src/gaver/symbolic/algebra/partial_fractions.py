"""Ratios as functions of one variable: division, roots and partial fractions."""

from gaver.symbolic.algebra.ratios import Field, Polynomial, Ratio, by_power, factors_of


def degree(ratio: Ratio, place: int) -> int:
    """The power of a variable that a ratio grows with."""
    return int(ratio.numerator.degrees()[place] - ratio.denominator.degrees()[place])


def polynomial_part(ratio: Ratio, place: int) -> Ratio:
    """What is left of a ratio as one variable grows."""
    field = ratio.field
    whole = field.of(0)
    while ratio and degree(ratio, place) >= 0:
        numerator, denominator = (
            by_power(part, place) for part in (ratio.numerator, ratio.denominator)
        )
        term = field.of(numerator[max(numerator)]) / field.of(denominator[max(denominator)])
        term *= field.variable(place) ** degree(ratio, place)
        whole, ratio = whole + term, ratio - term
    return whole


def remainder(ratio: Ratio, divisor: Polynomial, place: int) -> Ratio:
    """The remainder of a ratio that is a polynomial in one variable."""
    modulus = ratio.field.of(divisor)
    return ratio - polynomial_part(ratio / modulus, place) * modulus


def root(field: Field, factor: Polynomial, place: int) -> Ratio:
    """Where a polynomial of the first degree vanishes."""
    terms = by_power(factor, place)
    return -field.of(terms.get(0, 0)) / field.of(terms[1])


def value_at(ratio: Ratio, place: int, point: Ratio) -> Ratio:
    """The ratio with a point in place of one variable."""

    def horner(polynomial: Polynomial) -> Ratio:
        terms, value = by_power(polynomial, place), ratio.field.of(0)
        for power in range(max(terms, default=0), -1, -1):
            value = value * point + ratio.field.of(terms.get(power, 0))
        return value

    return horner(ratio.numerator) / horner(ratio.denominator)


def poles(ratio: Ratio, place: int) -> list[tuple[Polynomial, int]]:
    """The denominator's irreducible factors that hold a variable, with their orders."""
    return [
        (factor, order)
        for factor, order in factors_of(ratio.denominator)
        if factor.degrees()[place]
    ]


def apart(ratio: Ratio, place: int) -> list[Ratio]:
    """Terms that sum to the ratio: a polynomial, one for each linear pole and order, the rest."""
    field = ratio.field
    terms = [polynomial_part(ratio, place)]
    ratio -= terms[0]
    for factor, order in poles(ratio, place):
        if factor.degrees()[place] == 1:
            for power in range(order, 0, -1):
                divisor = field.of(factor) ** power
                terms.append(value_at(ratio * divisor, place, root(field, factor, place)) / divisor)
                ratio -= terms[-1]
    return [term for term in (*terms, ratio) if term]
