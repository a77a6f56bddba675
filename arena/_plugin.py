"""What principals, agents and game factories share: a name, a source and parameters."""

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from arena._errors import InputError, suggest
from arena._params import Parameter

if TYPE_CHECKING:
    from arena._specs import Spec

Kind = Literal["principal", "agent", "game"]

_RESERVED = {"view", "game", "horizon", "rng", "name", "aliases", "source", "plays", "spec"}


class Plugin:
    name: ClassVar[str]
    """The name in specs. By default `MyIdea` is called `my-idea`."""
    aliases: ClassVar[tuple[str, ...]] = ()
    """Other names that specs may use."""
    source: ClassVar[str] = ""
    """Where the algorithm was published."""

    _kind: ClassVar[Kind]
    _parameters: ClassVar[dict[str, Parameter]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        inherited: dict[str, Parameter] = {}
        for base in cls.__bases__:
            for key, parameter in getattr(base, "_parameters", {}).items():
                inherited.setdefault(key, parameter)
        own: dict[str, Parameter] = {}
        for key, value in list(vars(cls).items()):
            if isinstance(value, Parameter):
                if key in _RESERVED:
                    raise TypeError(f"{cls.__name__}: a parameter cannot be called '{key}'")
                own[key] = dataclasses.replace(value, name=key, owner=cls)
                setattr(cls, key, value.default)
            elif key in inherited:
                own[key] = dataclasses.replace(inherited[key], default=value)
        # A class's own parameters matter most, so they come first in its specs and help.
        cls._parameters = own | {
            key: dataclasses.replace(parameter, default=getattr(cls, key))
            for key, parameter in inherited.items()
            if key not in own
        }
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()
        if "aliases" not in vars(cls):
            cls.aliases = ()

    @classmethod
    def spec(cls, **params: Any) -> "Spec":
        """This plugin with these parameters, for use wherever a spec's text is accepted."""
        from arena._specs import Spec

        return Spec(cls, cls._convert(params))

    @classmethod
    def _convert(cls, params: Mapping[str, Any], base: Path | None = None) -> dict[str, Any]:
        """Validate `params`, and put them in the order of their declaration."""
        for key in params:
            if key not in cls._parameters:
                hint = suggest(key, cls._parameters) if cls._parameters else "It takes none."
                raise InputError(f"{cls.name} has no parameter '{key}'. {hint}")
        try:
            return {
                key: parameter.convert(params[key], base)
                for key, parameter in cls._parameters.items()
                if key in params
            }
        except InputError as error:
            raise InputError(f"{cls.name}: {error}") from None

    def _bind(self, params: Mapping[str, Any]) -> None:
        # Text defaults are converted too, since one may stand for a spec or a file.
        texts = {k: p.default for k, p in self._parameters.items() if isinstance(p.default, str)}
        vars(self).update(self._convert({**texts, **params}))
