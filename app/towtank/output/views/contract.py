"""The contract checks of some plugins' methods."""

from typing import TypedDict

import attrs

from towtank.output.view import Listing, View
from towtank.output.views.methods import CatalogueEntry, catalogue
from towtank_core import Case
from towtank_core.errors import InputError, did_you_mean
from towtank_plugins import Breach, Registry, check_method


class BreachDict(TypedDict):
    check: str
    message: str


class CheckedMethodDict(TypedDict):
    plugin: str
    stage: str
    method: str
    breaches: list[BreachDict]


@attrs.frozen
class CheckedMethod:
    entry: CatalogueEntry
    breaches: list[Breach]

    def to_dict(self) -> CheckedMethodDict:
        return {
            "plugin": self.entry.plugin,
            "stage": self.entry.method.stage,
            "method": self.entry.name,
            "breaches": [
                {"check": breach.check, "message": breach.message} for breach in self.breaches
            ],
        }


@attrs.frozen
class ContractReport:
    """The methods that were checked, and the `problems` of the plugins that were asked for."""

    methods: list[CheckedMethod]
    problems: list[str]

    @property
    def passed(self) -> bool:
        return not self.problems and not any(method.breaches for method in self.methods)


def check_plugins(registry: Registry, name: str | None, case: Case | None) -> ContractReport:
    """Check the plugin of this name, or else the methods of this name; or all, without a name."""
    entries = catalogue(registry)
    if name is None:
        problems = list(registry.problems)
    else:
        problems = registry.problems_of(name)
        known = [*registry.versions, *(entry.name for entry in entries)]
        if name not in known and not problems:
            raise InputError(f"unknown plugin or method '{name}'; {did_you_mean(name, known)}")
        of_plugin = [entry for entry in entries if entry.plugin == name]
        entries = of_plugin or [entry for entry in entries if entry.name == name]
    checked = [CheckedMethod(entry, check_method(entry.method, case)) for entry in entries]
    return ContractReport(checked, problems)


def contract_view(report: ContractReport) -> View:
    headers = ["plugin", "stage", "method", "result"]
    rows = []
    for checked in report.methods:
        entry = checked.entry
        result = "\n".join(map(_describe_breach, checked.breaches)) or "ok"
        rows.append([entry.plugin, entry.method.stage, entry.name, result])
    passing = sum(not checked.breaches for checked in report.methods)
    count = f"{passing} of {len(report.methods)} methods keep the contract."
    listing = Listing("", headers, rows, "\n".join([*report.problems, count]), align="llll")
    document = {
        "passed": report.passed,
        "methods": [checked.to_dict() for checked in report.methods],
        "problems": report.problems,
    }
    sheet = [dict(zip(headers, row, strict=True)) for row in rows]
    return View(document, {"methods": sheet}, [listing])


def _describe_breach(breach: Breach) -> str:
    if breach.check == "needs":
        return f"NOT CHECKED: {breach.message}"
    return f"FAILED {breach.check}: {breach.message}"
