"""The contract that every method must keep, as checks for pytest and `towtank plugin check`."""

import attrs
import numpy as np

from towtank_core import Case, InputError, Method, NotApplicable, PluginSection
from towtank_core.chain.guard import BrokenContract
from towtank_core.chain.prepared import prepare
from towtank_core.errors import describe_exception
from towtank_core.stages.inputs import MissingSection
from towtank_core.stages.method import properties_of
from towtank_plugins.behaviour import CHECKS
from towtank_plugins.declarations import is_method_class, metadata_problems, registration_problem
from towtank_plugins.invented_ship import invented_case
from towtank_plugins.probe import Probe


@attrs.frozen
class Breach:
    """`check` is "metadata", "finite", "arrays", "inputs" or "repeatable".

    Or it is "needs": the case lacks what the method reads, so that it could not be checked.
    """

    check: str
    message: str


def check_method(method: Method | type[Method], case: Case | None = None) -> list[Breach]:
    """Every way in which a method or an estimator breaks the contract.

    It is tried on `case`, or else on an invented ship. A class is made with its defaults; a
    required option needs `Field(examples=[…])`.
    """
    method_class = method if isinstance(method, type) else type(method)
    if not is_method_class(method_class):
        message = f"a method should be a subclass of a stage, and {method_class!r} is not one"
        return [Breach("metadata", message)]
    if problem := registration_problem(method_class):
        return [Breach("metadata", problem)]

    probe = Probe(prepare(case or invented_case()).case)
    example_inputs = probe.inputs(method_class.stage, probe.speeds)[0]
    breaches = [
        Breach("metadata", text) for text in metadata_problems(method_class, example_inputs)
    ]
    try:
        instance = method if isinstance(method, Method) else _example_of(method_class)
    except Exception as error:
        return [
            *breaches,
            Breach("metadata", f"{error}; give it a default, or Field(examples=[…])"),
        ]
    try:
        properties_of(instance)
    except Exception as error:
        breaches.append(Breach("metadata", f"`provides` raised {describe_exception(error)}"))

    try:
        breaches += _breaches_of_behaviour(instance, probe)
    except NotApplicable as error:
        if case is None and isinstance(error, MissingSection):
            case_with_section = _invented_case_with(error.model)
            if case_with_section is not None:
                return check_method(method, case_with_section)
        breaches.append(_not_checked(error))
    return breaches


def assert_contract(method: Method | type[Method], case: Case | None = None) -> None:
    """For pytest: fail with every breach that `check_method` finds."""
    if breaches := check_method(method, case):
        lines = [f"{method.name}: {breach.check}: {breach.message}" for breach in breaches]
        raise AssertionError("\n".join(lines))


def _breaches_of_behaviour(method: Method, probe: Probe) -> list[Breach]:
    """Run the method in each check. Raises `NotApplicable` if the case does not suit it."""
    breaches: list[Breach] = []
    for name, check in CHECKS.items():
        try:
            with np.errstate(all="ignore"):
                check(method, probe)
        except NotApplicable:
            if breaches:  # what is known to be wrong matters more than what was not checked
                break
            raise
        except (Exception, SystemExit) as error:
            if _is_write_to_inputs(error):
                message = "it writes to its inputs; write x = a * b, not a *= b"
                return [*breaches, Breach("inputs", message)]
            if isinstance(error, BrokenContract):
                breaches.append(Breach(name, str(error)))
            else:
                breaches.append(Breach(name, f"raised {describe_exception(error)}"))
            if name == "finite":  # the other checks would only meet the same fault
                break
    return breaches


def _is_write_to_inputs(error: BaseException) -> bool:
    # numpy has no exception of its own for a write to a read-only array.
    return isinstance(error, attrs.exceptions.FrozenError) or "read-only" in str(error)


def _not_checked(error: NotApplicable) -> Breach:
    cure = "check it on a case that suits it, with --case or case="
    if isinstance(error, MissingSection):
        cure = f"the section is missing, so {cure}; or give its keys Field(examples=[…])"
    return Breach("needs", f"it {error}; {cure}")


def _example_of(method: type[Method]) -> Method:
    options = {
        name: field.examples[0]
        for name, field in method.model_fields.items()
        if field.is_required() and field.examples
    }
    return method(**options)


def _invented_case_with(section: type[PluginSection]) -> Case | None:
    """The invented ship with this section, if its fields' examples make one."""
    fields = section.model_fields.items()
    values = {name: field.examples[0] for name, field in fields if field.examples}
    try:
        return invented_case().replace(plugin={section.name: dict(section(**values))})
    except InputError:
        return None
