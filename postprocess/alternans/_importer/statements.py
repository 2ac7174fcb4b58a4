"""Expressions as C++. Only numbers and names that are made here enter it."""

import math
from collections.abc import Iterable

from .expressions import Node, in_order

_FORMS = {"add": "{} + {}", "multiply": "{} * {}", "reciprocal": "T(1) / {}"}


def literal(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value))
    return '__builtin_nan("")' if math.isnan(value) else "-" * (value < 0) + "__builtin_inf()"


class Statements:
    """The body of a function whose type of number is T."""

    def __init__(self, known: dict[Node, str]) -> None:
        self._names = dict(known)
        self.lines: list[str] = []

    def compute(self, roots: Iterable[Node]) -> list[str]:
        """Adds the lines that they still need, and gives their names."""
        roots = list(roots)
        for part in in_order(roots, self._names):
            if part in self._names:
                continue
            if part.is_number:
                self._names[part] = f"T({literal(part.value)})"
            else:
                name = f"t{len(self._names)}"
                self.lines.append(f"const T {name} = {self._formula(part)};")
                self._names[part] = name
        return [self._names[root] for root in roots]

    def assign(self, form: str, root: Node) -> None:
        (name,) = self.compute([root])
        self.lines.append(form.format(name))

    def branch(self) -> "Statements":
        """For a block within this one."""
        return Statements(self._names)

    def _formula(self, part: Node) -> str:
        args = [self._names[arg] for arg in part.args]
        if part.op == "less":
            return "if_less({}, {}, T(1), T(0))".format(*args)
        if part.op != "select":
            return _FORMS.get(part.op, f"{part.op}({', '.join(args)})").format(*args)
        condition = part.args[0]
        is_plain = condition.op == "less" and all(arg in self._names for arg in condition.args)
        compared = [self._names[arg] for arg in condition.args] if is_plain else ["T(0.5)", args[0]]
        return f"if_less({', '.join([*compared, *args[1:]])})"
