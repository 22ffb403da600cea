"""A correlation method's trial corrections: those that it states, and its options for the rest."""

import attrs
import numpy as np

from towtank_core.notes import Note
from towtank_core.stages.bases import Correlation
from towtank_core.stages.inputs import CorrelationInput
from towtank_core.stages.outputs import TrialCorrections, left_out

_FIELD_OF_OPTION = {
    "c_p": "c_p",
    "c_n": "c_n",
    "c_np": "c_n",
    "delta_cfc": "delta_cfc",
    "delta_wc": "delta_wc",
}


def completed_corrections(method: Correlation, x: CorrelationInput) -> object:
    """`method.corrections(x)`, with the option's value for each correction that it leaves out."""
    stated: object = method.corrections(x)
    if type(method).corrections is Correlation.corrections:
        return stated
    if not isinstance(stated, TrialCorrections):
        return stated  # the guard says what is wrong with it
    from_options = Correlation.corrections(method, x)
    unstated = left_out(stated)
    if "c_n" not in unstated:
        unstated.discard("power_identity")  # it says what the stated c_n means
    filled = {name: getattr(from_options, name) for name in unstated}
    notes = (*stated.notes, *_options_without_effect(method, x, stated))
    return attrs.evolve(stated, notes=notes, **filled)


def _options_without_effect(
    method: Correlation, x: CorrelationInput, stated: TrialCorrections
) -> list[Note]:
    """A warning for each option that the user set, and that the method's corrections overrule."""
    notes = []
    for option, field in _FIELD_OF_OPTION.items():
        default = Correlation.model_fields[option].default
        if getattr(method, option) == default or field in left_out(stated):
            continue
        at_default = method.model_copy(update={option: default}).corrections(x).arrays()
        if all(np.array_equal(at_default[name], value) for name, value in stated.arrays().items()):
            message = (
                f"the option {option} has no effect on this ship, because the method's "
                f"`corrections` sets {field} by itself"
            )
            notes.append(Note("data_quality", message))
    return notes
