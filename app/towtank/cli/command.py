"""What all commands share, declared once: their common flags, and the care taken with files."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from inspect import Parameter
from typing import Any

import typer

from towtank.cli import options
from towtank.cli.options import Role

_Command = Callable[..., None]

OUTPUT = {
    "output_format": options.OutputFormat,
    "output": options.OutputFile,
    "table_name": options.TableName,
}
PLUGINS = {"plugin": options.Plugins}
FIGURES = {
    "plot": options.Plot,
    "report": options.Report,
    "template": options.Template,
    "logo": options.Logo,
}
_READER = {
    "column": options.Columns,
    "unit": options.Units,
    "sheet": options.SheetName,
    "cells": options.CellRange,
    "decimal": options.DecimalMark,
}


def command(*groups: dict[str, Any]) -> Callable[[_Command], _Command]:
    """Make a command of a function whose first argument is the `Invocation`.

    The command gains the flags of `groups`. An argument named `table` stands for the reader's
    flags, and receives them as the keys of a table section. Arguments that carry a `Role` are
    checked before any work is done, so that no output replaces an input.
    """

    def decorate(body: _Command) -> _Command:
        _, *own = inspect.signature(body).parameters.values()
        reads_table = any(one.name == "table" for one in own)
        added = {
            k: v for group in (_READER if reads_table else {}, *groups) for k, v in group.items()
        }
        parameters = [
            Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context),
            *(one.replace(kind=Parameter.KEYWORD_ONLY) for one in own if one.name != "table"),
            *(
                Parameter(k, Parameter.KEYWORD_ONLY, default=None, annotation=v)
                for k, v in added.items()
            ),
        ]

        def run(context: typer.Context, **values: Any) -> None:
            from towtank.cli.invocation import invoke
            from towtank.cli.parsing import table_options

            files = _files_by_role(parameters, values)
            shared = {name: values.pop(name) for name in added}
            plugins = [*(context.obj or []), *(shared.get("plugin") or [])]
            with ExitStack() as stack:
                invocation = stack.enter_context(
                    invoke(plugins, shared.get("output_format"), shared.get("table_name"), files)
                )
                invocation.choose_house(shared.get("template"), shared.get("logo"))
                if reads_table:
                    flags = (shared[name] for name in _READER)
                    values["table"] = stack.enter_context(table_options(*flags))
                body(invocation, **values)

        run.__name__, run.__doc__ = body.__name__, body.__doc__
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {one.name: one.annotation for one in parameters}
        return run

    return decorate


def _files_by_role(parameters: list[Parameter], values: dict[str, Any]) -> dict[Role, list[Any]]:
    files: dict[Role, list[Any]] = {role: [] for role in Role}
    for one in parameters:
        for role in getattr(one.annotation, "__metadata__", ()):
            if isinstance(role, Role) and (value := values[one.name]):
                files[role] += value if isinstance(value, list) else [value]
    return files
