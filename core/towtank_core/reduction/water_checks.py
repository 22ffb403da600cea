"""Check each water of a case that takes its properties from the table: is it ice, or near it?"""

from collections.abc import Iterator

import attrs

from towtank_core.case.model import Case
from towtank_core.case.tables import TankTest
from towtank_core.case.water import Water, cold_water_notes, freezing_point, is_sea_water
from towtank_core.notes import Note


def water_problems(case: Case) -> Iterator[str]:
    for section, water in _stated_waters(case).items():
        if water.temperature is None or water.density is not None:
            continue
        sea = is_sea_water(water, by_default=section == "ship")
        if water.temperature < freezing_point(sea=sea):
            yield (
                f"{section}.water: fresh water is ice at {water.temperature:g} °C; correct the "
                'temperature, or write kind = "sea" if the water is salt'
            )


def water_notes(case: Case) -> Iterator[Note]:
    for section, water in _stated_waters(case).items():
        if water.temperature is not None and water.viscosity is None:
            for note in cold_water_notes(f"{section}.water", water.temperature):
                yield attrs.evolve(note, section=section)


def _stated_waters(case: Case) -> dict[str, Water]:
    waters = {"ship": case.ship.water}
    for section, table in case.every_table().items():
        if isinstance(table, TankTest):
            waters[section] = table.water
    return {section: water for section, water in waters.items() if water is not None}
