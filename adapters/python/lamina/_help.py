"""Shows the table of roles in signatures and docstrings. The build uses it, and has no NumPy."""
import inspect
import textwrap
from typing import Any, Callable, Collection, TypeVar

from ._library import CHOICES
from ._roles import (BED_LAW, NUMBER, PER_COLUMN, PER_INTERFACE, PER_LAYER, PER_UNKNOWN, ROLES,
                     SWITCH, Role)

Function = TypeVar("Function", bound=Callable[..., Any])

KINDS = {SWITCH: "switch", NUMBER: "number", BED_LAW: "function", PER_COLUMN: "per column",
         PER_LAYER: "per layer", PER_UNKNOWN: "per layer", PER_INTERFACE: "per interface"}


def keywords(besides: Collection[str]) -> list[Role]:
    return [role for role in ROLES.values() if role.name != "v" and role.name not in besides]


def with_table(docstring: str) -> str:
    entries = "\n".join(_entry(role) for role in keywords(besides=()))
    return f"{inspect.cleandoc(docstring)}\n\nParameters\n----------\n{entries}\n"


def _entry(role: Role) -> str:
    kind = (", ".join(map(repr, CHOICES[role.name])) if role.name in CHOICES
            else KINDS.get(role.kind, "array"))
    unit = f", in {role.unit}" if role.unit not in ("", "1") else ""
    meaning = textwrap.fill(f"{role.meaning}.", 92, initial_indent="    ", subsequent_indent="    ")
    return f"{role.name} : {kind}{', dimensionless' if role.unit == '1' else unit}\n{meaning}"


def takes_terms(function: Function) -> Function:
    """Spells out a function's `**terms` for help() and notebooks. stub.py does so for editors."""
    own = inspect.signature(function).parameters
    parameters = [parameter.replace(annotation=parameter.empty) for parameter in own.values()
                  if parameter.kind != parameter.VAR_KEYWORD]
    parameters += [inspect.Parameter(role.name, inspect.Parameter.KEYWORD_ONLY, default=None)
                   for role in keywords(besides=own)]
    setattr(function, "__signature__", inspect.Signature(parameters))
    function.__doc__ = with_table(function.__doc__ or "")
    return function
