"""Errors that a user can act on. Anything else that escapes is a bug."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from traceback import walk_tb
from typing import NamedTuple, Self

# The packages from which a plugin's code is called.
_CALLERS = (
    "towtank",
    "towtank_core",
    "towtank_plugins",
    "pydantic",
    "pluggy",
    "importlib",
    "importlib_metadata",
)
_TABLE_FLAGS = {
    "columns": "--column",
    "units": "--unit",
    "sheet": "--sheet",
    "range": "--range",
    "decimal": "--decimal",
}
_ADVISES_FLAGS = ContextVar("advises_flags", default=False)
_ADVISES_COLUMNS = ContextVar("advises_columns", default=False)


class TowtankError(Exception):
    """Base of every error that names its place and its cure."""


class InputError(TowtankError, ValueError):
    """Bad input. `problems` holds every fault found, one sentence each."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, place: object) -> "InputError":
        """The same problems, each led by the place where they were found."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class NotApplicable(TowtankError):
    """A method lacks its data. Raise `NotApplicable.needs("ship.breadth")`, or give a sentence.

    Attributes:
        missing: What the case lacks, if the error was made by `needs`.
    """

    missing: tuple[str, ...] = ()

    @classmethod
    def needs(cls, *missing: str) -> Self:
        """The error "needs this, that"."""
        error = cls(f"needs {', '.join(missing)}")
        error.missing = missing
        return error


class TooFewRuns(NotApplicable):
    """A fit lacks the runs that it needs, as it does on some ships of most fleets."""


class PredictionError(TowtankError):
    """A method failed, or a load has no point on the propeller's curves."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The nearest known name as a question, or else all of them."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), names, n=1, cutoff=0.6)
    if close:
        return f"did you mean '{names[close[0]]}'?"
    return f"choose from {', '.join(names.values())}" if names else "there are none to choose from"


@contextmanager
def advising(*, flags: bool) -> Iterator[None]:
    """Inside this, `table_option` names the command line's flags, or else the keys of a file."""
    token = _ADVISES_FLAGS.set(flags)
    try:
        yield
    finally:
        _ADVISES_FLAGS.reset(token)


def advises_flags() -> bool:
    """Whether advice names the flags of a command, and not the keys of a case file."""
    return _ADVISES_FLAGS.get()


@contextmanager
def advising_columns() -> Iterator[None]:
    """Inside this, the case is a row of a fleet's table `ships`, whose columns are its keys."""
    token = _ADVISES_COLUMNS.set(True)
    try:
        yield
    finally:
        _ADVISES_COLUMNS.reset(token)


def advises_columns() -> bool:
    """Whether advice names the columns of a fleet's table `ships`."""
    return _ADVISES_COLUMNS.get()


def table_option(name: str, value: str | None = None, *, key: str | None = None) -> str:
    """An option of the table reader, as the user must write it. It is for an error's advice.

    For example, `table_option("units", "kn", key="V")` is `units = { V = "kn" }` for a case file
    or for Python, and `--unit V="kn"` for a table that is named on the command line.
    """
    if advises_flags():
        name, setting, keyed_setting = _TABLE_FLAGS[name], f'"{value}"', f'{key}="{value}"'
    else:
        setting, keyed_setting = f'= "{value}"', f'= {{ {key} = "{value}" }}'
    if value is None:
        return f"`{name}`"
    return f"`{name} {setting if key is None else keyed_setting}`"


def summed_columns_option(key: str, headers: Iterable[str]) -> str:
    """The option that adds up several columns, as the user must write it."""
    quoted_headers = [f'"{header}"' for header in headers]
    if advises_flags():
        flags = [f"{_TABLE_FLAGS['columns']} {key}={header}" for header in quoted_headers]
        return f"`{' '.join(flags)}`"
    return f"`columns = {{ {key} = [{', '.join(quoted_headers)}] }}`"


def check_format(version: object, newest: int) -> None:
    """Refuse a stored file whose format version is missing, or newer than this release reads."""
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(
            f"format: missing, or not a whole number; put `format = {newest}` at the top"
        )
    if version > newest:
        raise InputError(
            f"format {version} is newer than this towtank reads ({newest}); upgrade towtank"
        )


def check_count(what: str, count: int, most: int) -> None:
    """Refuse at once what would take too long, or too much memory."""
    if count > most:
        raise InputError(
            f"{count:,} {what} are over the limit of {most:,}; ask for fewer at a time"
        )


class _Call(NamedTuple):
    """One line of a traceback."""

    package: str
    path: str
    line: int


def describe_exception(error: BaseException) -> str:
    """An error's type and text, with the last line that it passed in the plugin that raised it."""
    text = f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):  # its text says where it is
        return text
    call = _last_call_in_plugin(error)
    if call is None:
        return text
    *folders, file_name = call.path.replace("\\", "/").split("/")
    if file_name == "__init__.py" and folders:
        file_name = f"{folders[-1]}/{file_name}"
    return f"{text} ({file_name}, line {call.line})"


def _last_call_in_plugin(error: BaseException) -> _Call | None:
    """The plugin is the first package in the traceback that is not one of the `_CALLERS`."""
    foreign_calls = []
    for frame, line in walk_tb(error.__traceback__):
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package not in _CALLERS:
            foreign_calls.append(_Call(package, frame.f_code.co_filename, line))
    if not foreign_calls:
        return None
    plugin = foreign_calls[0].package
    return [call for call in foreign_calls if call.package == plugin][-1]
