"""What programs can rely on, as plain data: names, arguments, flags and parameters."""

import inspect

import msgspec
import typer

import batchshop
from batchshop.cli import app
from batchshop.methods import METHODS


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def interface():
    public = {name: getattr(batchshop, name) for name in batchshop.__all__}
    calls, attributes = {name: _arguments(value) for name, value in public.items()}, {}
    for name, kind in public.items():
        if inspect.isclass(kind) and not issubclass(kind, Exception):
            attributes[name] = [key for key in dir(kind) if not key.startswith("_")]
            members = inspect.getmembers(kind, inspect.isfunction)
            calls |= {f"{name}.{key}": _arguments(f) for key, f in members if key[0] != "_"}
    commands = typer.main.get_command(app).commands
    return {
        "calls": calls,
        "attributes": attributes,
        "flags": {name: [o for p in c.params for o in p.opts] for name, c in commands.items()},
        "parameters": {
            name: [field.name for field in msgspec.structs.fields(method.parameters)]
            + [f"variant={variant}" for variant in method.parameters.variants]
            for name, method in METHODS.items()
        },
    }
