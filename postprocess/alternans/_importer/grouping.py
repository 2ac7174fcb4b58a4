"""Gathers the constants of each sum and product, and its functions of the voltage alone."""

from collections import Counter

from .expressions import VOLTAGE, Node, apply, in_order, parts, product, total


def _scale_and_curve(piece: Node) -> list[Node]:
    """A function of the voltage as two factors. Any other piece stays whole."""
    if piece.needs != VOLTAGE:
        return [piece]
    factors = parts(piece, "multiply", lambda part: part.needs > 0)
    scale = product(factor for factor in factors if not factor.needs)
    return [piece] if scale.is_number else [scale, product(f for f in factors if f.needs)]


def _with_scales_outside(piece: Node) -> Node:
    """In each term, if it is a function of the voltage."""
    if piece.needs != VOLTAGE:
        return piece
    if piece.op == "add":
        return total(map(_with_scales_outside, piece.args))
    factors = parts(piece, "multiply", lambda part: part.needs > 0)
    for k, factor in enumerate(factors):  # as in (g_1 f_1 + g_2 f_2) (V − E)
        terms = parts(factor, "add")
        if len(terms) > 1 and all(len(_scale_and_curve(term)) == 2 for term in terms):
            rest = product(factors[:k] + factors[k + 1 :])
            return total(_with_scales_outside(term * rest) for term in terms)
    return product(_scale_and_curve(piece))


def has_scaled_term(curve: Node) -> bool:
    """Whether a parameter multiplies it, or one of its terms."""
    if curve.op == "add":
        return any(has_scaled_term(term) for term in curve.args if term.needs)
    if curve.op != "multiply":
        return False
    first, second = sorted(curve.args, key=lambda arg: arg.needs)
    return not first.needs and (not first.is_number or has_scaled_term(second))


def grouped(roots: list[Node]) -> list[Node]:
    """A constant factor stays out of a table, so that a conductance can vary along a cable."""
    order = in_order(roots)
    uses = Counter([*roots, *(arg for whole in order for arg in whole.args)])

    def is_opened(part: Node) -> bool:
        return part.needs > 0 and uses[part] == 1

    new: dict[Node, Node] = {}

    def renewed(part: Node) -> Node:  # a divisor's factors are reciprocals that nothing has seen
        return new[part] if part in new else 1 / new.get(1 / part, 1 / part)

    for old in order:
        if old.needs <= VOLTAGE or not old.args:
            new[old] = old
        elif old.op in ("add", "multiply"):
            pieces = [renewed(part) for part in parts(old, old.op, is_opened)]
            if old.op == "add":
                pieces = [_with_scales_outside(piece) for piece in pieces]
            else:
                pieces = [factor for piece in pieces for factor in _scale_and_curve(piece)]
            constants = [piece for piece in pieces if not piece.needs]
            curves = [piece for piece in pieces if piece.needs == VOLTAGE]
            others = [piece for piece in pieces if piece.needs > VOLTAGE]
            if old.op == "add":
                new[old] = total([total(constants), *curves]) + total(others)
            else:
                new[old] = product(constants) * product([product(curves), *others])
        else:
            new[old] = apply(old.op, *(new[arg] for arg in old.args))
    return [new[root] for root in roots]
