"""What all commands share, declared once: their common flags, and the care taken with files."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from inspect import Parameter
from typing import Any, TypeAlias

import typer

from towtank.cli import options
from towtank.cli.options import Role

_Command: TypeAlias = Callable[..., None]
FlagGroup: TypeAlias = Mapping[str, object]
"""Flags that several commands take: each argument's name, and its annotation for Typer."""

STANDARD_OUTPUT = "standard output"

OUTPUT: FlagGroup = {
    "output_format": options.OutputFormat,
    "output": options.OutputFile,
    "table_name": options.TableName,
}
PLUGINS: FlagGroup = {"plugin": options.Plugins}
CASE_ROWS: FlagGroup = {"case_where": options.Where}
"""For a command whose argument `case` names the case to select rows in."""
FIGURES: FlagGroup = {
    "plot": options.Plot,
    "report": options.Report,
    "template": options.Template,
    "logo": options.Logo,
}
_TABLE_READER: FlagGroup = {
    "column": options.Columns,
    "unit": options.Units,
    "sheet": options.SheetName,
    "cells": options.CellRange,
    "decimal": options.DecimalMark,
    "where": options.Where,
    "remark": options.Remarks,
}


def command(*groups: FlagGroup) -> Callable[[_Command], _Command]:
    """Make a command of a function whose first argument is the `Invocation`.

    The command gains the flags of `groups`. An argument named `table` stands for the table
    reader's flags, and receives them as the keys of a table section. Arguments that have a `Role`
    are checked before any work is done, so that no output replaces an input.
    """

    def decorate(body: _Command) -> _Command:
        reads_table = "table" in inspect.signature(body).parameters
        shared_flags = dict(_TABLE_READER) if reads_table else {}
        for group in groups:
            shared_flags.update(group)
        parameters = _parameters_for_typer(body, shared_flags)

        def run(context: typer.Context, **arguments: Any) -> None:
            with _reporting_system_errors(), ExitStack() as stack:
                from towtank.cli.invocation import invoke
                from towtank.cli.parsing import selecting_case_rows, table_options, wanted_values

                files = _files_by_role(parameters, arguments)
                flags = {name: arguments.pop(name) for name in shared_flags}
                plugins = [*(context.obj or []), *(flags.get("plugin") or [])]
                invocation = stack.enter_context(
                    invoke(plugins, flags.get("output_format"), flags.get("table_name"), files)
                )
                invocation.choose_report_template(flags.get("template"), flags.get("logo"))
                if reads_table:
                    reader_flags = {name: flags[name] for name in _TABLE_READER}
                    arguments["table"] = stack.enter_context(table_options(**reader_flags))
                if flags.get("case_where"):
                    where = wanted_values(flags["case_where"])
                    stack.enter_context(
                        selecting_case_rows(arguments["case"], where, invocation.registry)
                    )
                body(invocation, **arguments)

        # Typer reads a command's flags from its signature.
        run.__name__, run.__doc__ = body.__name__, body.__doc__
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _parameters_for_typer(body: _Command, shared_flags: FlagGroup) -> list[Parameter]:
    """Typer's context, then the command's own arguments, then the flags that it shares."""
    _invocation, *declared = inspect.signature(body).parameters.values()
    parameters = [Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    for parameter in declared:
        if parameter.name != "table":
            parameters.append(parameter.replace(kind=Parameter.KEYWORD_ONLY))
    for name, annotation in shared_flags.items():
        parameters.append(
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        )
    return parameters


def _files_by_role(
    parameters: Sequence[Parameter], arguments: Mapping[str, object]
) -> dict[Role, list[Any]]:
    files: dict[Role, list[Any]] = {role: [] for role in Role}
    for parameter in parameters:
        value = arguments.get(parameter.name)
        for marker in getattr(parameter.annotation, "__metadata__", ()):
            if isinstance(marker, Role) and value:
                files[marker] += value if isinstance(value, list) else [value]
    return files


@contextmanager
def _reporting_system_errors() -> Iterator[None]:
    """Word an `OSError` for the user. That of standard output is left to `main`."""
    try:
        yield
    except OSError as error:
        if error.filename == STANDARD_OUTPUT:
            raise
        from towtank_core.errors import TowtankError, describe_exception

        if error.filename is None:
            raise TowtankError(describe_exception(error)) from None
        raise TowtankError(f"{error.filename!r}: {error.strerror}") from None
