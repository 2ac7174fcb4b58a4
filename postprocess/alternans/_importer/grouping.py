"""Gathers the constants of each sum and product, and its functions of the voltage alone."""

from collections import Counter

from .expressions import VOLTAGE, Node, apply, in_order, parts, product, total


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
