"""Prints reference.md, from the docstrings and field declarations of the public names."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, get_args, get_type_hints

import batchshop
from batchshop.core.problem.fields import Field
from batchshop.core.result import Mark
from batchshop.experiments.counting import Evaluator
from batchshop.research.open_models import OpenModel

_HEAD = """# Reference

`make reference` writes this page from the docstrings. The source has the types. Problems, schedules
and results cannot change: `.replace(field=...)` gives a changed copy of one, or of a part."""
_HANDED_OUT = (Mark, Evaluator, OpenModel)  # beside what the functions return


def reference() -> str:
    public = [getattr(batchshop, name) for name in batchshop.__all__]
    functions = [own for own in public if inspect.isfunction(own)]
    classes = [own for own in public if inspect.isclass(own)]
    returned = (own.__annotations__.get("return") for own in functions)
    others = {own for own in (*returned, *_HANDED_OUT) if _is_ours(own) and own not in classes}
    sections = {
        "Functions": functions,
        "Classes": classes,
        "Classes that you are only given": sorted(others, key=lambda own: own.__name__),
    }
    parts = [_HEAD]
    for title, members in sections.items():
        parts.append(f"## {title}")
        parts.append(", ".join(f"[{own.__name__}](#{own.__name__.lower()})" for own in members))
        for own in members:
            parts.append(f"### {own.__name__}")
            parts += _of_class(own) if inspect.isclass(own) else _of_function(own)
    return "\n\n".join(filter(None, parts)) + "\n"


def _is_ours(kind: object) -> bool:
    return isinstance(kind, type) and kind.__module__.startswith("batchshop")


def _call(name: str, function: Callable[..., Any]) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _of_function(function: Any) -> list[str]:
    returned = function.__annotations__.get("return")
    call = _call(function.__name__, function)
    call += f" -> {returned.__name__}" if _is_ours(returned) else ""
    lines = textwrap.fill(call, 100, subsequent_indent="    ", break_on_hyphens=False)
    return [f"```\n{lines}\n```", inspect.getdoc(function) or ""]


def _of_class(kind: type) -> list[str]:
    members = dict(_members(kind))
    plain = ", ".join(f"`{name}`" for name, text in members.items() if not text)
    rows = [f"| `{name}` | {_in_a_cell(text)} |" for name, text in members.items() if text]
    table = "\n".join(["| Member | Meaning |", "|---|---|", *rows]) if rows else ""
    return [inspect.getdoc(kind) or "", plain and f"Fields: {plain}.", table]


def _in_a_cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


def _members(kind: type) -> Iterator[tuple[str, str]]:
    """Yield the fields in their order, with any defaults, and then the documented methods."""
    owners = [own for own in reversed(kind.__mro__) if _is_ours(own)]
    texts = {name: text for own in owners for name, text in _attribute_texts(own)}
    hints = get_type_hints(kind, include_extras=True)
    for name, hint in hints.items():
        declared = [own.help for own in get_args(hint) if isinstance(own, Field)]
        if not name.startswith("_"):
            yield name + _default(kind, name), "".join(declared) or texts.get(name, "")
    for name, member in {k: v for own in owners for k, v in vars(own).items()}.items():
        if name == "replace" or (name.startswith("_") and name != "__call__") or not member.__doc__:
            continue
        if inspect.isfunction(member):
            yield _call(name, member), member.__doc__
        elif isinstance(member, property | cached_property):
            yield name, member.__doc__


def _default(kind: type, name: str) -> str:
    parameter = inspect.signature(kind).parameters.get(name)
    if not parameter or parameter.default is parameter.empty:
        return ""
    return "=" + repr(parameter.default).replace("<factory>", "{}")


def _attribute_texts(kind: type) -> Iterator[tuple[str, str]]:
    """Python forgets the string below a field, so it is read from the source."""
    (definition,) = ast.parse(inspect.getsource(kind)).body
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                yield name, text


if __name__ == "__main__":
    print(reference(), end="")
