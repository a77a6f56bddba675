"""Typed plugin parameters: how they are declared, converted and described."""

import inspect
import math
import numbers
import operator
import os
import sys
import types
import typing
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import msgspec

from arena._errors import InputError
from arena._file import File, read_file

_BOUNDS = {
    "gt": (operator.gt, "above"),
    "ge": (operator.ge, "at least"),
    "lt": (operator.lt, "below"),
    "le": (operator.le, "at most"),
}
_NOUNS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


@dataclass
class Parameter:
    default: Any
    help: str
    bounds: dict[str, float]
    name: str = ""
    owner: type = field(default=object, repr=False)

    @cached_property
    def _alternatives(self) -> tuple[Any, ...]:
        hint = inspect.get_annotations(self.owner).get(self.name, type(self.default))
        if isinstance(hint, str):
            # Resolved alone, because the class's other annotations need not be importable.
            module = sys.modules.get(self.owner.__module__)
            holder = types.SimpleNamespace(__annotations__={"value": hint})
            scope = {**vars(typing), **(vars(module) if module else {})}
            hint = typing.get_type_hints(holder, scope)["value"]
        union = typing.get_origin(hint) in (typing.Union, types.UnionType)
        return typing.get_args(hint) if union else (hint,)

    @property
    def type(self) -> Any:
        """The declared type, without `None`."""
        return next((kind for kind in self._alternatives if kind is not type(None)), str)

    @property
    def expected(self) -> str:
        """The values allowed, in words."""
        from arena._specs import Spec

        if typing.get_origin(self.type) is Literal:
            return "one of " + ", ".join(map(str, typing.get_args(self.type)))
        nouns = {**_NOUNS, File: "a file's path", Spec: "a principal's spec"}
        noun = nouns.get(self.type) or f"a {getattr(self.type, '__name__', self.type)}"
        limits = [f"{_BOUNDS[key][1]} {bound:.12g}" for key, bound in self.bounds.items()]
        return f"{noun}, {' and '.join(limits)}" if limits else noun

    def convert(self, value: Any, base: Path | None = None) -> Any:
        """Check a Python value, or a spec's text, and return it with the declared type."""
        from arena._specs import Spec, resolve

        unset = value is None or (isinstance(value, str) and value.casefold() == "none")
        if unset and (self.default is None or type(None) in self._alternatives):
            return None
        if self.type is Spec:
            return resolve("principal", value, base)
        if self.type is File and isinstance(value, str | os.PathLike) and value != "":
            return read_file(value, base)
        try:
            converted = _coerce(value, self.type)
            if all(_BOUNDS[key][0](converted, bound) for key, bound in self.bounds.items()):
                return converted
        except (ValueError, TypeError, OverflowError, msgspec.ValidationError):
            pass
        raise InputError(f"{self.name} must be {self.expected}, not '{value}'")


def _coerce(value: Any, kind: Any) -> Any:
    if kind in (int, float):
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise TypeError
        number = float(value)
        if not math.isfinite(number):
            raise ValueError
        return number if kind is float else msgspec.convert(number, int, strict=False)
    if typing.get_origin(kind) is Literal:
        choices = {str(choice).casefold(): choice for choice in typing.get_args(kind)}
        return msgspec.convert(choices.get(str(value).casefold(), value), kind)
    if kind is Any or (isinstance(kind, type) and isinstance(value, kind)):
        return value
    return msgspec.convert(value, kind, strict=False)


def param(
    default: Any,
    help: str = "",
    *,
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
) -> Any:
    """Declare a parameter that a spec may set, with its bounds.

    Its type is the attribute's annotation, or else the default's type:

        gamma: float = param(0.9, "The agent's discount factor.", gt=0, lt=1)
    """
    bounds = {"gt": gt, "ge": ge, "lt": lt, "le": le}
    return Parameter(default, help, {k: bound for k, bound in bounds.items() if bound is not None})
