import click

from arena import _scaffold


@click.command()
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(["principal", "agent"], case_sensitive=False),
    default="principal",
    show_default=True,
    help="The player to write.",
)
def command(name: str, kind: _scaffold.PlayerKind) -> None:
    """Write a plugin package in the new folder NAME.

    It has a working player, tests and a CI workflow.
    """
    paths, spec = _scaffold.create(name, kind), _scaffold.spellings(name)["name"]
    click.echo("Wrote")
    for path in paths:
        click.echo(f"  {path}" + (f"  <- your {kind}" if path.name == "__init__.py" else ""))
    click.echo(
        f"\nNext:\n  cd {name}\n  pip install -e .\n  arena verify {spec}\n"
        "  arena tournament suite.toml"
    )
