"""The `microzone` command. Commands import the numerical code only when they run, so --help is quick."""

import gc
import io
import re
import sys
import warnings
from collections.abc import Callable
from functools import cache

import typer

from microzone._version import __version__
from microzone.cli import console, handing_on, inspecting, maps, survey
from microzone.core.interrupts import remembering_interrupts
from microzone.errors import MicrozoneError, MicrozoneWarning

app = typer.Typer(
    help="Seismic microzonation maps from geology and stations. Start with `microzone demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


command: Callable[..., None]
for command in (
    maps.demo,
    maps.example,
    inspecting.init,
    inspecting.check,
    maps.build,
    maps.shake,
    maps.publish,
    inspecting.validate,
    inspecting.sample,
    inspecting.suggest,
):
    app.command(rich_help_panel="Maps")(command)
for command in (
    inspecting.site_terms,
    survey.record,
    survey.hvsr,
    survey.spac,
    survey.vs30,
    survey.boreholes,
    survey.response,
    survey.niom,
    survey.psi,
):
    app.command(rich_help_panel="Station values from measurements")(command)
for command in (handing_on.qgis_plugin, handing_on.export):
    app.command(rich_help_panel="Other programs")(command)


def _version(asked: bool) -> None:
    if asked:
        console.say(f"microzone {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


@cache
def _flags(command: str) -> list[str]:
    known = getattr(typer.main.get_command(app), "commands", {})
    options = known[command].params if command in known else []
    return [option.opts[0] for option in options if option.opts[0].startswith("--")]


def _with_flags(message: object) -> str:
    """Messages name a setting as Python does; where the command has a flag for it, show that."""
    text = str(message)
    for flag in _flags("".join(sys.argv[1:2])):
        text = text.replace(f"`{flag[2:].replace('-', '_')}`", flag)
    if "--column" in _flags("".join(sys.argv[1:2])):
        text = re.sub(r'`columns` { "(.*?)" = "(.*?)" }', r'--column "\1=\2"', text).replace(
            "`columns`", "--column"
        )
    return text


def main() -> None:
    """Run the command line: status 0 on success, 2 on bad input, 130 on Ctrl-C, 1 on a bug."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console that is not UTF-8
    gc.set_threshold(100_000)  # or the collector scans the libraries again and again as they load
    with warnings.catch_warnings():
        warnings.simplefilter("always", MicrozoneWarning)
        warnings.showwarning = lambda message, *_, **__: console.warning(_with_flags(message))
        try:
            with remembering_interrupts():
                app()
        except KeyboardInterrupt:
            sys.exit(130)
        except MicrozoneError as error:
            console.error(_with_flags(error))
            sys.exit(2)
        finally:
            gc.freeze()  # or Python spends most of a second scanning the libraries as it exits
