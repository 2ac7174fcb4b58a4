"""Writes a cell in the general form of kernels/cell_forms.hpp."""

from .cell import Cell
from .equations import State
from .expressions import APPLIED, COUPLING, ZERO, Node, V, in_order
from .ranges import spoilt_by_rounding
from .statements import Statements, literal
from .stiffness import LENGTH, WEIGHT, slope_before
from .tables import SPAN

MOST_INLINED = 16  # variables; a larger cell's currents would take minutes to compile many times

_FORM = """struct Cell {{
static constexpr int gates = {gates};
static constexpr int fast_gates = {fast_gates};
static constexpr int sodium_gates = {sodium_gates};
static constexpr int fixed_rate_gates = {fixed_rate_gates};
static constexpr int pools = {pools};
static constexpr int buffered_pools = 0;
static constexpr int factors = {factors};
static constexpr int sodium_factors = {sodium_factors};
static constexpr int held_terms = {held_terms};
static constexpr int table_segments = {segments};
static constexpr std::array<bool, pools> takes_sodium = {{{takes_sodium}}};
static constexpr std::array<PoolScale, pools> pool_scales = {{{{{pool_scales}}}}};
static constexpr bool reads_coupling = {reads_coupling};
static constexpr bool is_large = {is_large};

template <class T>
struct Constants {{
T c[{constants}];
void derive() {{
Constants& p = *this;
{derive}
}}
}};

static Scales scales(const Constants<double>& p) {{
using T = double;
Scales scales{{1, {upstroke_step}, {fastest_rate}, {lowest_voltage}, 1, {stiffest_rate}}};
{derived_scales}
if (!(scales.upstroke_gain > 1 && scales.upstroke_gain < 1e6)) scales.upstroke_gain = 1;
scales.fastest_rate *= scales.upstroke_gain;
return scales;
}}

template <class T>
static Buffering<T> buffering(int, T c, const Constants<T>& p) {{
{buffering}
}}

{precise}
template <class T>
static HWY_INLINE Curves<T, gates, factors> at_voltage(T v, const Constants<T>& p) {{
Curves<T, gates, factors> curves;
{at_voltage}
return curves;
}}

template <class T>
static HWY_INLINE std::array<T, pools> sodium_shares(const Constants<T>& p) {{
std::array<T, pools> shares;
{shares}
return shares;
}}

template <class T, class Pools>
static HWY_INLINE std::array<T, held_terms> hold(const Pools& pool, const Constants<T>& p) {{
std::array<T, held_terms> held;
{hold}
return held;
}}

template <class T>
static HWY_INLINE T switches(const std::array<T, pools>& pool, const Constants<T>& p) {{
{switches}
}}

template <class T>
static HWY_INLINE T sodium_current(T v, const std::array<T, sodium_factors>& factor,
    const std::array<T, gates>& y, const std::array<T, held_terms>& held, const Constants<T>& p) {{
{sodium}
}}

template <class T, class Pools>
static HWY_INLINE Currents<T> currents(const T& v, const std::array<T, factors>& factor,
    const std::array<T, gates>& y, Pools& pool, const Constants<T>& p) {{
{currents}
}}

__attribute__((cold))
static void trace(const double* state, const Constants<double>& p, double* values) {{
using T = double;
{trace}
}}
}};
"""


def _rough(value: float) -> str:
    """So that neither the solver's release nor a small edit of the file changes the code."""
    return literal(float(f"{value:.2g}"))


def _truth(value: bool) -> str:
    return "true" if value else "false"


def _pool_scale(cell: Cell, pool: State) -> str:
    step = cell.pool_step
    fields = _rough(cell.size_of(pool)), _truth(cell.is_concentration(pool))
    return "{" + ", ".join([*fields, *map(_rough, (step.leniency(pool), step.noise[pool]))]) + "}"


def constant_names(cell: Cell) -> dict[Node, str]:
    """The parameters, and then each greatest expression of them that the steps use."""
    step, upstroke = cell.pool_step, cell.upstroke
    roots = [*cell.curves, *cell.equations.rates, *step.slopes, step.current_change]
    roots += [upstroke.sodium, upstroke.other, *upstroke.shares.values()]
    roots += [state.start_formula for state in (cell.equations.voltage, *cell.equations.states)]
    used = [*roots, *(arg for f in in_order(roots) if f.needs for arg in f.args)]
    parameters = [parameter.leaf for parameter in cell.equations.parameters]
    constants = dict.fromkeys(parameters + [f for f in used if not f.needs and not f.is_number])
    return {constant: f"p.c[{k}]" for k, constant in enumerate(constants)}


def _function(known: dict[Node, str], results: list[tuple[str, Node]]) -> str:
    body = Statements(known, marks_jumps=True)
    for form, result in results:
        body.assign(form, result)
    return "\n".join(body.lines)


def _in_double(name: str, curve: Node, constants: dict[Node, str]) -> tuple[str, str]:
    """A function that computes it for one cell, and the call of that."""
    used = [f for f in in_order([curve], constants) if f in constants]
    names = {V: "v"} | {f: f"c{k}" for k, f in enumerate(used)}
    signature = ", ".join(f"double {argument}" for argument in names.values())
    body = _function(names, [("return {};", curve)])
    return (
        f"static double {name}({signature}) {{\nusing T = double;\n{body}\n}}\n",
        f"in_double({', '.join([name, 'v', *(constants[f] for f in used)])})",
    )


def _currents(cell: Cell, known: dict[Node, str]) -> str:
    """A pool's value is read before any pool changes."""
    count = len(cell.pools)
    known = known | {pool.leaf: f"x{k}" for k, pool in enumerate(cell.pools)}
    known |= {slope_before(k): f"pool.slope_before({k})" for k in range(count)}
    body = Statements(
        known
        | {
            APPLIED: "pool.stimulus()",
            COUPLING: "pool.coupling()",
            WEIGHT: "weight",
            LENGTH: "pool.length()",
        },
        marks_jumps=True,
    )
    body.lines += [f"const T x{k} = pool[{k}];" for k in range(count)]
    sodium, other = body.compute([cell.upstroke.sodium, cell.upstroke.other])

    implicit, plain = body.branch(), body.branch()
    implicit.lines.append("const T weight = pool.weight();")
    *slopes, change = implicit.compute([*cell.pool_step.slopes, cell.pool_step.current_change])
    implicit.lines += [f"pool.change({k}, {slope});" for k, slope in enumerate(slopes)]
    for k, pool in enumerate(cell.pools):
        plain.assign(f"pool.change({k}, {{}});", pool.rate)
    return "\n".join(
        [
            *body.lines,
            "if constexpr (Pools::is_implicit) {",
            *implicit.lines,
            f"return {{{sodium}, {other} + {change}}};",
            "} else {",
            *plain.lines,
            f"return {{{sodium}, {other}}};",
            "}",
        ]
    )


def _trace(cell: Cell, parameters: dict[Node, str]) -> str:
    body = Statements(parameters | {s.leaf: f"state[{k}]" for k, s in enumerate(cell.variables)})
    for k, traceable in enumerate(cell.equations.traceables):
        body.assign(f"values[{k}] = {{}};", traceable.value)
    return "\n".join(body.lines)


def write_header(cell: Cell) -> str:
    constants = constant_names(cell)
    parameters = {p.leaf: constants[p.leaf] for p in cell.equations.parameters}
    of_voltage = constants | {V: "v"}
    of_pools = constants | {pool.leaf: f"pool[{k}]" for k, pool in enumerate(cell.pools)}
    tabulated = of_voltage | {factor: f"factor[{k}]" for k, factor in enumerate(cell.factors)}
    tabulated |= {gate.state.leaf: f"y[{k}]" for k, gate in enumerate(cell.gates)}
    curves = [(f"curves.factor[{k}] = {{}};", factor) for k, factor in enumerate(cell.factors)]
    for k, gate in enumerate(cell.gates):
        curves += [
            (f"curves.gate[{k}].{part} = {{}};", getattr(gate, part)) for part in ("steady", "rate")
        ]
    spoilt = spoilt_by_rounding(cell.curves, cell.equations)
    precise = {f: _in_double(f"precise{k}", f, constants) for k, f in enumerate(spoilt)}
    upstroke, tables = cell.upstroke, cell.tables
    shares = [upstroke.shares.get(pool.leaf, ZERO) for pool in cell.pools]
    held = dict(enumerate(upstroke.held))
    in_sodium = set(in_order([upstroke.sodium]))
    sodium_gates = [1 + k for k, gate in enumerate(cell.gates) if gate.state.leaf in in_sodium]
    shift = (
        [("scales.table_shift = {};", tables.jump + SPAN / tables.segments / 2)]
        if tables.jump
        else []
    )
    return _FORM.format(
        gates=len(cell.gates),
        fast_gates=len(upstroke.gates),
        sodium_gates=max([len(upstroke.gates), *sodium_gates]),
        fixed_rate_gates=sum(not g.rate.needs for g in cell.gates[len(upstroke.gates) :]),
        pools=len(cell.pools),
        factors=len(cell.factors),
        sodium_factors=cell.sodium_factors,
        held_terms=len(held),
        segments=tables.segments,
        takes_sodium=", ".join(_truth(share is not ZERO) for share in shares),
        pool_scales=", ".join(_pool_scale(cell, pool) for pool in cell.pools),
        reads_coupling=_truth(COUPLING in in_order(cell.equations.rates)),
        is_large=_truth(1 + len(cell.equations.states) > MOST_INLINED),
        shares=_function(constants, [(f"shares[{k}] = {{}};", f) for k, f in enumerate(shares)]),
        constants=max(len(constants), 1),
        derive=_function(
            parameters, [(f"{name} = {{}};", f) for f, name in constants.items() if f.args]
        ),
        upstroke_step=_rough(cell.upstroke_step()),
        # A cable's upstroke, or a better rested cell's, may open more channels.
        fastest_rate=_rough(1.3 * cell.pool_step.conductance + 1),
        lowest_voltage=literal(tables.lowest_voltage),
        stiffest_rate=_rough(2.5 * cell.pool_step.stiffest_rate),
        derived_scales=_function(
            parameters, [*shift, ("scales.upstroke_gain = {};", cell.upstroke_gain())]
        ),
        # The steps conserve the total themselves, so only the diffusion of calcium asks for this.
        buffering=_function(
            constants | {cell.pools[0].leaf: "c"},
            [("return {{c, {}}};", cell.pool_step.calcium_buffering)],
        ),
        precise="".join(function for function, _ in precise.values()),
        at_voltage=_function(of_voltage | {f: call for f, (_, call) in precise.items()}, curves),
        hold=_function(of_pools, [(f"held[{k}] = {{}};", term) for k, term in held.items()]),
        switches=_function(of_pools, [("return {};", cell.pool_step.switches)]),
        sodium=_function(
            tabulated | {term: f"held[{k}]" for k, term in held.items()},
            [("return {};", upstroke.sodium)],
        ),
        currents=_currents(cell, tabulated),
        trace=_trace(cell, parameters),
    )
