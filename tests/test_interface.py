"""The public interface, and the direction of imports."""

import ast
import dataclasses
import inspect
from typing import get_args

import typer.main
from pydantic import BaseModel
from support import INTERNAL, ROOT

import microzone
from microzone import measure
from microzone.cli import app
from microzone.core.grid import Grid
from microzone.core.layers import Layer, LayerInfo
from microzone.project import Project


def signature_lines(name, function):
    """A line for each parameter, so that a new keyword only ever adds a line."""
    yield f"{name}()"
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(parameters):
        place = "keyword" if one.kind is one.KEYWORD_ONLY else position
        yield f"{name}({place}: {one.name}{'' if one.default is one.empty else f' = {one.default!r}'})"


def class_lines(name, kind):
    yield f"{name}: class of {kind.__base__.__name__}"
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*fields, *vars(kind)}:
        if not member.startswith("_") and f"{kind.__name__}.{member}" not in INTERNAL:
            value = getattr(kind, member, None)
            yield from signature_lines(f"{name}.{member}", value) if callable(value) else [f"{name}.{member}"]


def python_lines():
    for module in (microzone, measure):
        for name in set(module.__all__) - {"__version__"}:
            value, dotted = getattr(module, name), f"{module.__name__}.{name}"
            yield from (
                class_lines(dotted, value) if inspect.isclass(value) else signature_lines(dotted, value)
            )
    yield from signature_lines("microzone.Blend", microzone.Blend)
    for kind in (Grid, Layer, LayerInfo):  # what `Output` hands out
        yield from (f"{kind.__name__}.{field.name}" for field in dataclasses.fields(kind))


def command_lines():
    for name, command in typer.main.get_command(app).commands.items():
        for position, one in enumerate(command.params):
            flag = one.opts[0] if one.opts[0].startswith("-") else f"argument {position}"
            yield f"microzone {name} {flag}" + " (required)" * one.required


def parts_of(annotation):
    yield annotation
    for part in get_args(annotation):
        yield from parts_of(part)


def key_lines(model=Project, prefix=""):
    for name, field in model.model_fields.items():
        parts = list(parts_of(field.annotation))
        sections = [part for part in parts if inspect.isclass(part) and issubclass(part, BaseModel)]
        if sections:
            yield from key_lines(sections[0], f"{name}.")
        else:
            yield f"project {prefix}{name}" + (
                " (required)" if field.is_required() else f" = {field.default!r}"
            )
            yield from (f"project {prefix}{name} may be {part}" for part in parts if isinstance(part, str))


def interface():
    return sorted({*python_lines(), *command_lines(), *key_lines()})


def test_the_public_interface_is_the_pinned_one():
    pinned, present = set((ROOT / "tests/public_interface.txt").read_text().splitlines()), set(interface())
    # An argument that was required may become optional.
    optional = {line.replace(" = None)", ")") for line in present} | {
        f"{line} (required)" for line in present
    }
    assert not pinned - present - optional, "released programs rely on these"
    assert not present - pinned, "if these are meant to be public for good, add them to public_interface.txt"


def test_every_public_name_is_documented_and_the_package_is_typed():
    for module in (microzone, measure):
        assert [name for name in module.__all__ if not inspect.getdoc(getattr(module, name))] == []
    assert (ROOT / "microzone/py.typed").is_file()


def test_every_project_key_is_in_the_manual():
    manual = (ROOT / "docs/project-file.md").read_text(encoding="utf-8")
    keys = {line.split()[1].rpartition(".")[2] for line in key_lines()}
    assert {key for key in keys if f"`{key}`" not in manual} == set()


# Each may import those on later lines only. Those on one line may not import each other.
LEVELS = [
    ["__main__"],
    ["cli"],
    ["__init__"],
    ["commands"],
    ["products"],
    ["store"],
    ["study"],
    ["inputs"],
    ["project"],
    # The science. It stands below the readers and the settings, and so can import neither.
    ["validation"],
    ["shaking", "measure"],
    ["liquefaction", "damage"],
    ["site"],
    ["amplification"],
    ["interpolation"],
    ["core"],
    ["errors", "_version"],
]


def test_imports_run_one_way():
    level = {name: number for number, names in enumerate(LEVELS) for name in names}
    faults = set()
    for path in (ROOT / "microzone").rglob("*.py"):
        if path == ROOT / "microzone/measure/__init__.py":
            continue  # it only lists public names, and imports none until it is asked for
        own = path.relative_to(ROOT / "microzone").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("microzone"):
                assert path.parent.name != "plugin", "the plugin runs where microzone is not installed"
                for other in {f"{node.module}.{alias.name}".split(".")[1] for alias in node.names} - {own}:
                    if level.get(other, level["__init__"]) <= level[own]:
                        faults.add(f"{path.name} in {own} imports {other}")
    assert not faults
