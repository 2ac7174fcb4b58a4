"""Expressions as C++. Only numbers and names that are made here enter it."""

import math
from collections.abc import Iterable

from .calculus import voltage_jump
from .expressions import Node, V, in_order

_FORMS = {"add": "{} + {}", "multiply": "{} * {}", "reciprocal": "T(1) / {}"}


def literal(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value))
    return '__builtin_nan("")' if math.isnan(value) else "-" * (value < 0) + "__builtin_inf()"


class Statements:
    """The body of a function whose type of number is T."""

    def __init__(self, known: dict[Node, str], marks_jumps: bool = False) -> None:
        self._marks_jumps = marks_jumps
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
                formula = self._with_jump(part, self._formula(part))
                name = f"t{len(self._names)}"
                self.lines.append(f"const T {name} = {formula};")
                self._names[part] = name
        return [self._names[root] for root in roots]

    def assign(self, form: str, root: Node) -> None:
        (name,) = self.compute([root])
        self.lines.append(form.format(name))

    def branch(self) -> "Statements":
        """For a block within this one."""
        return Statements(self._names, self._marks_jumps)

    def _with_jump(self, part: Node, formula: str) -> str:
        """Tells the derivative of a beat where a choice jumps with the voltage."""
        jump = self._marks_jumps and voltage_jump(part.args[0] if part.op == "select" else part)
        if not jump or not jump[1].is_number or not self._can_compute([V, jump[0]]):
            return formula
        yes, no = self.compute(part.args[1:]) if part.op == "select" else ("T(1)", "T(0)")
        sides = f"{yes}, {no}" if jump[1].value > 0 else f"{no}, {yes}"
        return f"across_jump({formula}, {self._names[V]}, {self.compute([jump[0]])[0]}, {sides})"

    def _can_compute(self, roots: list[Node]) -> bool:
        parts = in_order(roots, self._names)
        return all(part in self._names or part.is_number or part.args for part in parts)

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
