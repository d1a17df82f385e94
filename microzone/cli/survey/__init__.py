"""The commands that turn field measurements into station values."""

import typer

from microzone.cli.survey import ground


def register(app: typer.Typer) -> None:
    for command in (ground.psi,):
        app.command(rich_help_panel="Station values from measurements")(command)
