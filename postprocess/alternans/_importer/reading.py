"""Reads a cell's file, of either format."""

import contextlib
from collections.abc import Mapping
from json import detect_encoding

import myokit

from .cellml import read_cellml
from .refusal import Place, RefusalError
from .source import ROLES_BY_TERM, Source

_ROLES_BY_LABEL = ROLES_BY_TERM | {"Ca_i": "calcium"}


def read(content: bytes, imports: Mapping[str, bytes] | None = None) -> Source:
    """`imports` has the files that it may import, by their paths from its folder."""
    text = content.decode(detect_encoding(content), errors="replace")
    is_xml = text.lstrip().startswith("<")
    try:
        return read_cellml(content, imports or {}) if is_xml else _read_mmt(text.splitlines())
    except myokit.ParseError as error:
        raise RefusalError(f"{error.name}: {error.desc}", Place(error.line)) from error
    except (myokit.MyokitError, ValueError, ArithmeticError) as error:
        raise RefusalError(str(error)) from error


def _read_mmt(lines: list[str]) -> Source:
    if not any(line.startswith("[[model]]") for line in lines):
        raise RefusalError("it is neither CellML, nor a Myokit file with a [[model]] section")
    # A protocol or a script may follow. A script is never read.
    ends = [k for k, line in enumerate(lines) if line.startswith(("[[protocol]]", "[[script]]"))]
    model = myokit.parse_model(lines[: min(ends, default=None)])
    source = Source(model, {state.qname(): state.initial_value() for state in model.states()})
    for start, end in zip(ends, [*ends[1:], None], strict=False):
        with contextlib.suppress(myokit.MyokitError):  # the cell runs without it
            if lines[start].startswith("[[protocol]]"):
                source.pulse = myokit.parse_protocol(lines[start:end]).head()
    for variable in model.variables(deep=True):
        for term in (variable.label(), variable.meta.get("oxmeta")):
            if term in _ROLES_BY_LABEL:
                source.annotated.setdefault(_ROLES_BY_LABEL[term], variable.qname())
    return source
