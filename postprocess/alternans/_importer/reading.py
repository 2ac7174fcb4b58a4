"""Reads a file with Myokit, and adds what Myokit leaves out."""

import math
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

import myokit
import myokit.formats.cellml as cellml
from lxml import etree
from myokit.formats.cellml import v1, v2

from .refusal import RefusalError

_PARSERS = {
    cellml.NS_CELLML_1_0: v1.CellMLParser,
    cellml.NS_CELLML_1_1: v1.CellMLParser,
    cellml.NS_CELLML_2_0: v2.CellMLParser,
}
_RDF = f"{{{cellml.NS_RDF}}}"
_TERMS = {
    "membrane_voltage": "voltage",
    "membrane_potential": "voltage",
    "membrane_stimulus_current": "stimulus",
    "stimulus_current": "stimulus",
    "cytosolic_calcium_concentration": "calcium",
}


@dataclass
class Source:
    """Variables are named component.variable."""

    model: myokit.Model
    annotated: dict[str, str] = field(default_factory=dict)  # by role
    aliases: dict[str, str] = field(default_factory=dict)  # Myokit joins connected variables
    lines: dict[str, int] = field(default_factory=dict)
    time_units: dict[str, myokit.Unit] = field(default_factory=dict)  # of components' derivatives
    valueless: set[str] = field(default_factory=set)  # Myokit takes them as 0
    guesses: list[str] = field(default_factory=list)  # which the user is warned of

    def refuse(self, variable: myokit.Variable, cause: str) -> RefusalError:
        return RefusalError(f"{variable.qname()} {cause}", self.lines.get(variable.qname()))


def read(content: bytes) -> Source:
    is_xml = (
        content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            source = _read_cellml(content) if is_xml else _read_mmt(content)
        except (myokit.MyokitError, ValueError, ArithmeticError) as error:
            place = re.search(r"Error on line (\d+)\. ", str(error))
            cause = str(error).replace(place[0], "") if place else str(error)
            raise RefusalError(cause, int(place[1]) if place else None) from error
    for text in (str(warning.message) for warning in caught):
        if "Unable to determine unit conversion" in text:
            source.guesses.append(f"a connection's value is passed on unconverted. {text}")
    _check_initial_values(source)
    for variable in source.model.variables(deep=True):
        for term in (variable.label(), variable.meta.get("oxmeta")):
            if term in _TERMS:
                source.annotated.setdefault(_TERMS[term], variable.qname())
    return source


def _check_initial_values(source: Source) -> None:
    for state in source.model.states():
        for constant in sorted(
            (name.var() for name in state.initial_value().references()), key=str
        ):
            if constant.qname() in source.valueless:
                raise source.refuse(constant, "has no value")
            source.guesses.append(
                f"setting {constant.qname()} does not move the start of {state.qname()}"
            )
        try:
            is_sound = math.isfinite(state.initial_value(as_float=True))
        except (myokit.NumericalError, TypeError):
            is_sound = False
        if not is_sound:
            raise source.refuse(state, "has an initial value that is not a finite number")


def _read_mmt(content: bytes) -> Source:
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = content.decode(encoding, errors="replace").splitlines()
    if not any(line.startswith("[[model]]") for line in lines):
        raise RefusalError("it is neither CellML, nor a Myokit file with a [[model]] section")
    # A protocol or a script may follow. Neither is read.
    ends = [k for k, line in enumerate(lines) if line.startswith(("[[protocol]]", "[[script]]"))]
    try:
        return Source(myokit.parse_model(lines[: min(ends, default=None)]))
    except myokit.ParseError as error:
        raise RefusalError(f"{error.name}: {error.desc}", error.line) from error


def _parse_xml(content: bytes) -> Any:
    parser = etree.XMLParser(
        remove_comments=True,
        remove_pis=True,
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise RefusalError(f"it is not well-formed XML: {error.msg}", error.lineno) from error
    definitions = root.getroottree().docinfo.internalDTD
    entity = next(root.iter(etree.Entity), None)
    if entity is not None or (definitions is not None and definitions.entities()):
        line = entity.getparent().sourceline if entity is not None else None
        raise RefusalError("it has XML entities, which are never expanded. Write them out", line)
    return root


def _read_cellml(content: bytes) -> Source:
    root = _parse_xml(content)
    namespace = etree.QName(root).namespace
    if namespace not in _PARSERS:
        raise RefusalError("it is XML, but not CellML 1.0, 1.1 or 2.0", root.sourceline)
    if (other := root.find(f"{{{namespace}}}import")) is not None:
        cause = "it imports another file, which is not followed. Flatten the model into one file"
        raise RefusalError(cause, other.sourceline)
    parsed = _PARSERS[namespace]().parse(root)
    parsed.validate()
    source = Source(parsed.myokit_model())
    terms = _terms_by_id(root)
    for component in root.iterfind(f"{{{namespace}}}component"):
        own = parsed[component.get("name")]
        for time in component.iterfind(".//{*}bvar/{*}ci"):
            source.time_units[own.name()] = own[time.text.strip()].units().myokit_unit()
        for element in component.iterfind(f"{{{namespace}}}variable"):
            variable = own[element.get("name")]
            connected = _connected(variable)
            names = [f"{each.component().name()}.{each.name()}" for each in connected]
            source.lines[names[0]] = element.sourceline
            starts = any(each.initial_value() is not None for each in connected)
            if not starts and (variable.is_state() or all(v.rhs() is None for v in connected)):
                source.valueless.add(names[0])
            identity = element.get(f"{{{cellml.NS_CMETA}}}id") or element.get("id")
            kept = next((name for name in names if source.model.has_variable(name)), names[0])
            source.aliases[names[0]] = kept
            for term in terms.get(identity, [identity]):
                if term in _TERMS:
                    source.annotated[_TERMS[term]] = kept
    return source


def _connected(variable: Any) -> list[Any]:
    """The variable, and those that may give it its value."""
    if isinstance(variable, v1.Variable):
        return [variable, variable.value_source()]
    return [variable, *sorted(variable.connected_variables(), key=str)]


def _terms_by_id(root: Any) -> dict[str, list[str]]:
    """Myokit reads only the RDF at the top level."""
    terms: dict[str, list[str]] = {}
    for description in root.iter(f"{_RDF}Description"):
        identity = description.get(f"{_RDF}about", "").rpartition("#")[2]
        for statement in description.iterfind(f"{{{cellml.NS_BQBIOL}}}is"):
            term = statement.get(f"{_RDF}resource", "").rpartition("#")[2]
            terms.setdefault(identity, []).append(term)
    return terms
