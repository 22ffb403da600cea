"""Labels that state a particular, such as the draught or the pitch, checked against the case."""

from collections.abc import Iterator

import attrs
import numpy as np

from towtank_core.case.base_table import Table, labels_of_table
from towtank_core.case.label import Label, LabelValue
from towtank_core.case.model import Case
from towtank_core.case.tables import OpenWater, Resistance, TankTest, Trials
from towtank_core.notes import Note
from towtank_core.reduction.labels.advice import remarks_option
from towtank_core.trials.runs import TrialRuns


@attrs.frozen
class Particular:
    """How to compare a label with the case.

    Attributes:
        unit: The particular's SI unit.
        scale_power: The ship's value is the model's times the scale to this power.
        tolerance: The fraction by which the label may differ from the case.
        other_condition: Values that differ by this fraction are never one condition.
    """

    name: str
    unit: str
    scale_power: int
    tolerance: float
    other_condition: float
    is_of_propeller: bool = False


# Sister ships on trial float a little differently, and a running model sinks and trims.
_PARTICULARS = {
    "draught": Particular("the mean draught", "m", 1, 0.03, 0.1),
    "draught_fore": Particular("ship.draught_fore", "m", 1, 0.05, 0.2),
    "draught_aft": Particular("ship.draught_aft", "m", 1, 0.05, 0.2),
    "volume": Particular("ship.volume", "m³", 3, 0.03, 0.1),
    "wetted_surface": Particular("ship.wetted_surface", "m²", 2, 0.05, 0.1),
    "length_waterline": Particular("ship.length_waterline", "m", 1, 0.03, 0.1),
    "length_perpendiculars": Particular("ship.length_perpendiculars", "m", 1, 0.02, 0.05),
    "breadth": Particular("ship.breadth", "m", 1, 0.02, 0.05),
    "scale": Particular("scale", "", 0, 0.01, 0.02),
    "pitch_ratio": Particular("propeller.pitch_ratio", "", 0, 0.01, 0.02, is_of_propeller=True),
    "pitch": Particular("the pitch", "m", 1, 0.01, 0.02, is_of_propeller=True),
    "diameter": Particular("propeller.diameter", "m", 1, 0.01, 0.02, is_of_propeller=True),
    "area_ratio": Particular("propeller.area_ratio", "", 0, 0.02, 0.04, is_of_propeller=True),
    "blades": Particular("propeller.blades", "", 0, 0.01, 0.02, is_of_propeller=True),
}


def particular_of(label: Label, table: Table) -> Particular | None:
    """The particular that a label states, if it has a bearing on this kind of table."""
    particular = _PARTICULARS.get(label.particular or "")
    if particular is None:
        return None
    if label.is_bare_symbol and not isinstance(table, Trials | TrialRuns):
        return None  # In a tank, Tm may be a thrust or a temperature.
    if isinstance(table, OpenWater) and not particular.is_of_propeller:
        return None
    if isinstance(table, Resistance) and particular.is_of_propeller:
        return None
    return particular


def values_like_the_case(case: Case, label: Label) -> list[LabelValue]:
    """The values of a label that agree with the case, at the ship's scale or at the model's."""
    stated = _stated_value(case, label.particular)
    if label.particular is None or stated is None:
        return []
    particular = _PARTICULARS[label.particular]
    factors = np.array(label.unit_factors)
    scale = getattr(case, "scale", 1.0)
    factors = np.concatenate([factors, factors * scale**particular.scale_power])
    errors = {
        value: np.abs(value.number * factors / stated - 1).min()
        for value in label.values
        if value.number is not None
    }
    nearest_first = sorted(errors, key=errors.__getitem__)
    return [value for value in nearest_first if errors[value] <= particular.tolerance]


def particular_label_notes(case: Case, table: Table) -> Iterator[Note]:
    """A warning for each label that gives a particular another value than the case does."""
    for label in labels_of_table(table):
        particular = particular_of(label, table)
        stated = _stated_value(case, label.particular)
        if particular is None or stated is None:
            continue
        agreeing = set(values_like_the_case(case, label))
        differs = np.array([value not in agreeing for value in label.values])[label.value_of_run]
        differs &= np.isfinite(label.numbers())
        is_logged_under_way = isinstance(table, TankTest) and len(label.values) > len(differs) / 2
        # A running wetted area has a warning of its own, from the reader.
        is_explained = bool(agreeing) or label.particular == "wetted_surface"
        if not differs.any() or (is_logged_under_way and is_explained):
            continue
        stated_text = f"{stated:.5g} {particular.unit}".strip()
        yield Note(
            "data_quality",
            f"{table.place()}: '{label.header}' is {label.select(differs).listed_values(4)} in "
            f"{differs.sum()} of {len(differs)} rows, but in the case {particular.name} is "
            f"{stated_text}, and nothing corrects for that; use the runs of the case's condition, "
            f"or correct the case. If this is intended, write {remarks_option([label.header])}",
        )


def _stated_value(case: Case, key: str | None) -> float | None:
    """The case's value of a particular, in SI at full scale."""
    ship = getattr(case, "ship", None)  # A propeller that is tested alone has no ship or scale.
    propeller = case.propeller
    if key is None:
        return None
    if key == "scale":
        return getattr(case, "scale", None)
    if key == "draught":
        if ship is None or ship.draught_fore is None or ship.draught_aft is None:
            return None
        return float(ship.draught_fore + ship.draught_aft) / 2
    if key == "pitch":
        if propeller is None or propeller.pitch_ratio is None:
            return None
        return propeller.pitch_ratio * propeller.diameter
    return getattr(propeller if _PARTICULARS[key].is_of_propeller else ship, key, None)
