"""`arena list`."""

from collections.abc import Iterator
from typing import Any

import click

from arena import _registry
from arena._cli.common import json_option, print_json
from arena._report.plugins import default_text, facts
from arena._result import FORMAT
from arena._runner.quiet import divert_stdout
from arena._terminal import console, say

_OWN_PACKAGE = "stackelberg-arena"


@click.command("list")
@json_option
def command(as_json: bool) -> None:
    """List the installed principals, agents and games, with their parameters' defaults."""
    with divert_stdout():
        entries = _registry.entries()
    kinds = {
        f"{kind}s": [
            facts(e.plugin, e.package, e.version) for e in entries if e.plugin._kind == kind
        ]
        for kind in _registry.KINDS
    }
    if as_json:
        print_json({"format": FORMAT, **kinds})
        return
    with console() as out:
        for kind, plugins in kinds.items():
            say(out, kind.capitalize(), "bold underline")
            for plugin in plugins:
                families = f" ({', '.join(plugin['families'])})" if plugin["families"] else ""
                say(out, plugin["name"] + families, "bold", indent=2)
                for text, style in _details(plugin):
                    say(out, text, style, indent=6)
            say(out)
        say(out, "For more on one of them and its parameters: arena describe NAME")


def _details(plugin: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if plugin["summary"]:
        yield plugin["summary"], ""
    if plugin["parameters"]:
        yield ", ".join(map(default_text, plugin["parameters"])), "cyan"
    if plugin["source"]:
        yield plugin["source"], "dim"
    if plugin["package"] != _OWN_PACKAGE:
        yield f"From {plugin['package']} {plugin['version']}", "dim"
