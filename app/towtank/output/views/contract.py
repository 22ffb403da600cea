"""The contract checks of some plugins' methods."""

from typing import Any

import attrs

from towtank.output.view import Listing, View
from towtank_core import Case
from towtank_core.errors import InputError, did_you_mean
from towtank_core.stages.bases import STAGE_CLASSES
from towtank_plugins import Registry, check_method


def _result(breach: dict[str, str]) -> str:
    verdict = "NOT CHECKED" if breach["check"] == "needs" else f"FAILED {breach['check']}"
    return f"{verdict}: {breach['message']}"


def contract_view(registry: Registry, name: str | None, case: Case | None) -> View:
    methods = [
        (registry.plugin_of(stage, method_name), method_name, method)
        for stage in STAGE_CLASSES
        for method_name, method in registry.methods(stage).items()
    ]
    problems = [p for p in registry.problems if name is None or p.startswith(f"plugin {name}:")]
    if name is not None:
        known = [*registry.versions, *(method_name for _, method_name, _ in methods)]
        if name not in known and not problems:
            raise InputError(f"unknown plugin or method '{name}'; {did_you_mean(name, known)}")
        methods = [m for m in methods if m[0] == name] or [m for m in methods if m[1] == name]
    checked: list[dict[str, Any]] = [
        {
            "plugin": plugin,
            "stage": method.stage,
            "method": method_name,
            "breaches": [attrs.asdict(breach) for breach in check_method(method, case)],
        }
        for plugin, method_name, method in methods
    ]
    rows = [
        {key: one[key] for key in ("plugin", "stage", "method")}
        | {"result": "\n".join(map(_result, one["breaches"])) or "ok"}
        for one in checked
    ]
    kept = sum(not one["breaches"] for one in checked)
    summary = "\n".join([*problems, f"{kept} of {len(checked)} methods keep the contract."])
    listing = Listing(
        "",
        ["plugin", "stage", "method", "result"],
        [list(r.values()) for r in rows],
        summary,
        "llll",
    )
    document = {
        "passed": kept == len(checked) and not problems,
        "methods": checked,
        "problems": problems,
    }
    return View(document, {"methods": rows}, [listing])
