"""The example ships of Holtrop and Mennen (1982) and of Holtrop (1984)."""

import towtank

WATER = {"density": 1025, "viscosity": 1.1883e-6}
SHIP_82 = {
    "length_waterline": 205,
    "length_perpendiculars": 200,
    "breadth": 32,
    "draught_fore": 10,
    "draught_aft": 10,
    "volume": 37500,
    "lcb": -0.75,
    "bulb_area": 20,
    "bulb_height": 4,
    "midship_coefficient": 0.98,
    "waterplane_coefficient": 0.75,
    "transom_area": 16,
    "appendages": [{"area": 50, "form_factor": 1.5}],
    "stern_shape": 10,
    "water": WATER,
}
SHIP_84 = {
    "length_waterline": 50,
    "breadth": 12,
    "draught_fore": 3.1,
    "draught_aft": 3.3,
    "volume": 900,
    "lcb": -4.5,
    "bulb_area": 0,
    "half_entrance_angle": 25,
    "midship_coefficient": 0.78,
    "waterplane_coefficient": 0.8,
    "transom_area": 10,
    "appendages": [{"area": 50, "form_factor": 3}],
    "water": WATER,
}
# Neither paper prints all of its propeller: P/D 1.0367 and 5 blades give their rpm.
PROPELLER_82 = {"count": 1, "diameter": 8, "blades": 4, "area_ratio": 0.7393, "pitch_ratio": 1.0367}
PROPELLER_84 = {
    "count": 2,
    "diameter": 3.231,
    "blades": 5,
    "area_ratio": 0.763,
    "pitch_ratio": 1.136,
}


def estimated(ship, propeller, method):
    return towtank.Case(
        ship=ship,
        propeller=propeller,
        resistance={"estimate": method},
        propulsion_factors={"estimate": method},
        open_water={"estimate": "wageningen_b"},
    )
