"""The warnings that the chain itself gives, on each side of their limits."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages
from invented import PLAIN, SHIP
from towtank_core import Wake, WakeScaling


@pytest.mark.parametrize(
    ("residuary", "expected"),
    [(-1.2e-4, ["unphysical"]), (-0.8e-4, ["data_quality"]), (-1e-5, [])],
)
def test_a_negative_residuary_resistance_is_graded(residuary, expected):
    speed = SHIP.speeds()[0]
    k = SHIP.k + (SHIP.cw(speed) - residuary) / SHIP.cf(speed)[0]
    methods = PLAIN | {"form_factor": f"given:k={k}"}
    prediction = towtank.predict(SHIP.case(), speeds=[SHIP.knots(speed)], **methods)
    assert prediction.points[0]["residuary_coefficient"] == approx(residuary, rel=1e-2)
    assert [note.kind for note in prediction.warnings if "C_R is" in note.message] == expected


def test_too_high_a_propulsive_efficiency_is_unphysical():
    case = SHIP.case("resistance", "open_water", "propulsion_factors")
    ones = np.ones_like(SHIP.speeds())
    case = changed(case, "propulsion_factors", t=0.05 * ones, w=0.4 * ones, eta_R=1.14 * ones)
    prediction = towtank.predict(case, **PLAIN)
    assert (prediction.effective_power / prediction.delivered_power > 0.95).all()
    assert "η_D = P_E/P_D is outside" in messages(prediction)


@pytest.mark.parametrize(
    ("correlation", "is_smooth"),
    [("none", True), ("none:c_p=1.1", False), ("none:delta_cfc=0.0002", False)],
)
def test_a_trial_correction_stands_for_the_allowances(correlation, is_smooth):
    prediction = towtank.predict(SHIP.case(), **PLAIN | {"correlation": correlation})
    assert ("perfectly smooth ship" in messages(prediction)) == is_smooth


class NewRotativeEfficiency(WakeScaling):
    def compute(self, x):
        return Wake(x.model_wake, x.model_wake, relative_rotative_efficiency=1.03)


@pytest.mark.parametrize(("point", "twice"), [("load_varying", True), ("thrust_identity", False)])
def test_eta_r_on_curves_behind_the_hull_is_counted_twice(point, twice):
    methods = PLAIN | {"propulsion_point": point, "wake_scaling": NewRotativeEfficiency()}
    assert (
        "hold the model's η_R already" in messages(towtank.predict(SHIP.case(), **methods))
    ) == twice


def test_power_identity_in_one_correlation_leaves_its_neighbour_alone():
    correlations = ["none:c_p=1.2", "none:c_p=1.2:c_np=1.01"]
    study = towtank.compare(SHIP.case(), **PLAIN | {"correlation": correlations})
    rpm = study.to_xarray().rpm.squeeze()
    assert rpm[0].values == approx(60 * SHIP.truths()[1], rel=1e-4)
    assert (rpm[1].values > 1.05 * rpm[0].values).all()
