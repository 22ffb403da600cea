"""The ranking, the influence of each stage, and the exports, against brute force."""

import csv
import itertools
import json

import numpy as np
import pytest
import xarray
from pytest import approx
from python_calamine import CalamineWorkbook

import towtank
from helpers import changed, kinds, run
from towtank_core import STAGES

NARROW = {
    "recipe": "ittc78",
    "form_factor": ["none", "prohaska", "marintek"],
    "correlation": ["none", "holtrop78"],
    "air_and_transom": ["ittc78", "none"],
    "wake_scaling": ["none", "ittc78"],
}


@pytest.fixture(scope="module")
def study(m2890c):
    return towtank.compare(m2890c, **NARROW)


@pytest.fixture(scope="module")
def one_by_one(m2890c, registry):
    stages = list(NARROW)[1:]
    speeds = [13.92, 15.43, 16.27, 16.65, 16.87]
    return [
        towtank.predict(
            m2890c, speeds=speeds, registry=registry, **dict(zip(stages, methods, strict=True))
        )
        for methods in itertools.product(*(NARROW[stage] for stage in stages))
    ]


def test_identical_results_are_folded_and_the_least_flagged_is_shown(study, one_by_one):
    rows = study.ranking(0)  # m2890c has no frontal area, so its air drag is 0 either way
    assert [row.power_rms for row in rows] == approx(
        sorted(p.trials.power_rms for p in one_by_one)[::2]
    )
    assert all(row.identical == 2 and list(row.alternatives) == ["air_and_transom"] for row in rows)
    shown = {
        (row.recipe.names()["correlation"], row.recipe.names()["air_and_transom"]) for row in rows
    }
    assert shown == {("none", "ittc78"), ("holtrop78", "none")}


def test_equal_power_with_other_rpm_is_not_folded(m2890c):
    study = towtank.compare(
        m2890c, "ittc78", correlation="none,none:c_n=1.02", air_and_transom="all"
    )
    assert [row.identical for row in study.ranking()] == [4, 4]


def test_how_many_lie_within_the_trials_uncertainty(m2890c, one_by_one):
    errors = np.array([p.trials.power_rms for p in one_by_one])
    for margin in (0.02, 0.07):
        found = towtank.compare(changed(m2890c, "trials", power_uncertainty=margin), **NARROW)
        assert found.within_uncertainty["combinations"] == (errors <= errors.min() + margin).sum()


def test_named_recipes_are_placed_even_outside_the_grid(study, m2890c, m2375j):
    errors = [row.power_rms for row in study.ranking(0)]
    for standing in study.standings:
        own = towtank.predict(m2890c, standing.name).trials.power_rms
        assert standing.power_rms == approx(own)
        assert standing.rank == 1 + sum(error < own - 1e-9 for error in errors)
    lacking = {s.name: s.reason for s in towtank.compare(m2375j, "marintek").standings}
    assert "low-speed" in lacking["ittc78"]


@pytest.mark.parametrize(
    ("methods", "kind"),
    [
        ({"correlation": "ittc78_revised"}, "double_counting"),
        ({"correlation": "given:c_a=1e-4"}, "double_counting"),
        ({"recipe": "holtrop78", "roughness": "townsin"}, "double_counting"),
        ({"recipe": "holtrop78", "air_and_transom": "ittc78"}, "double_counting"),
        ({"recipe": "marintek", "propeller_scaling": "ittc78"}, "off_calibration"),
        ({"form_factor": "watanabe", "friction_line": "hughes"}, "off_calibration"),
        ({"propulsion_point": "load_varying"}, "out_of_range"),
        ({"recipe": "holtrop78", "form_factor": "none"}, "off_calibration"),
        ({"recipe": "ittc57", "form_factor": "prohaska"}, "off_calibration"),
        ({"recipe": "ittc57", "correlation": "none"}, "off_calibration"),
        ({"friction_line": "froude"}, "double_counting"),
        (
            {"recipe": "ittc57", "correlation": "given:c_a=1e-4", "friction_line": "hughes"},
            "off_calibration",
        ),
        ({"form_factor": "zero_thrust"}, "off_calibration"),
        ({"form_factor": "holtrop84"}, "out_of_range"),
    ],
)
def test_flags(m2890c, methods, kind):
    assert kind in {note.kind for note in towtank.predict(m2890c, **methods).warnings}


def test_named_recipes_are_consistent(m2890c, registry):
    for name in registry.recipes():
        flagged = towtank.compare(m2890c, name).flagged
        assert flagged["double_counting"] == flagged["off_calibration"] == 0


def test_consistent_leaves_out_exactly_what_is_flagged(m2890c, study, one_by_one):
    flagged = [any(note.kind == "double_counting" for note in p.warnings) for p in one_by_one]
    assert study.flagged["double_counting"] == sum(flagged) == 12
    consistent = towtank.compare(m2890c, **NARROW, consistent=True)
    unflagged = [not kinds(p) & {"double_counting", "off_calibration"} for p in one_by_one]
    assert consistent.combinations == sum(unflagged) == 4  # Bowden and Davison go with Prohaska
    assert {row.recipe.names()["correlation"] for row in consistent.ranking(0)} == {"none"}


def test_warnings_are_summed_up_once():
    lines = run("compare", "m2890c", "--top", 200).stderr.splitlines()
    assert len(set(lines)) == len(lines) < 12


def test_the_variance_decomposition_is_exact(study, one_by_one):
    power = np.reshape([p.delivered_power for p in one_by_one], (3, 2, 2, 2, 5))
    y = power / power.mean(axis=(0, 1, 2, 3)) - 1
    form, correlation = y.mean(axis=(1, 2, 3)), y.mean(axis=(0, 2, 3))
    both = y.mean(axis=(2, 3)) - form[:, np.newaxis] - correlation
    influence = study.influence
    assert influence.stages["form_factor"] == approx(np.mean(form**2) / np.mean(y**2))
    assert influence.stages["air_and_transom"] == approx(0, abs=1e-20)
    assert influence.interactions["form_factor × correlation"] == approx(
        np.mean(both**2) / np.mean(y**2)
    )
    assert sum(influence.stages.values()) + sum(influence.interactions.values()) == approx(1)
    assert list(influence.effects["form_factor"].values()) == approx(form.mean(axis=1))


def test_one_combination_has_no_variance(kcs):
    assert set(towtank.compare(kcs, "ittc78").influence.stages.values()) == {0}


def test_exports(study, tmp_path):
    dataset = study.to_xarray()
    assert dataset.brake_power.dims == (*STAGES, "speed")
    assert (dataset.brake_power.units, dataset.speed.units) == ("kW", "knot")
    frame = study.to_dataframe()
    assert len(frame) == 24
    assert frame.power_rms[0] == study.ranking(1)[0].power_rms
    for name in ("s.nc", "s.csv", "s.xlsx"):
        towtank.save_study(study, tmp_path / name)
    xarray.testing.assert_identical(towtank.load_study(tmp_path / "s.nc"), dataset)
    assert json.loads(dataset.provenance) == study.provenance
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    cells = CalamineWorkbook.from_path(tmp_path / "s.xlsx").get_sheet_by_name("ranking").to_python()
    assert [float(row["power_rms"]) for row in rows] == approx([row[9] for row in cells[1:]])
    dataset.assign_attrs(format=2).to_netcdf(tmp_path / "new.nc", engine="scipy")
    with pytest.raises(towtank.InputError, match="newer"):
        towtank.load_study(tmp_path / "new.nc")


def test_a_grid_too_large_is_refused_at_once(m2890c):
    many = [f"given:k={k / 1000}" for k in range(500)]
    with pytest.raises(towtank.InputError, match=r"9,408,000 combinations.*--use form_factor"):
        towtank.compare(m2890c, form_factor=many)
