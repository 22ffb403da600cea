"""The ranking, the influence of each stage, and the exports, against brute force."""

import csv
import itertools
import json

import numpy as np
import pytest
import xarray
from pydantic import create_model
from pytest import approx
from python_calamine import CalamineWorkbook

import towtank
from helpers import changed, kinds, run, run_json
from towtank_core import STAGES, Wake, WakeScaling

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
def predictions(m2890c, registry):
    stages = list(NARROW)[1:]
    speeds = [13.92, 15.43, 16.27, 16.65, 16.87]
    return [
        towtank.predict(
            m2890c, speeds=speeds, registry=registry, **dict(zip(stages, methods, strict=True))
        )
        for methods in itertools.product(*(NARROW[stage] for stage in stages))
    ]


def test_identical_results_share_a_row_and_the_least_flagged_is_shown(study, predictions):
    rows = study.ranking(0)  # m2890c has no frontal area, so its air drag is 0 either way
    assert [row.power_rms for row in rows] == approx(
        sorted(p.trials.power_rms for p in predictions)[::2]
    )
    assert all(row.identical == 2 and list(row.alternatives) == ["air_and_transom"] for row in rows)
    shown = {
        (row.recipe.names()["correlation"], row.recipe.names()["air_and_transom"]) for row in rows
    }
    assert shown == {("none", "ittc78"), ("holtrop78", "none")}


def test_equal_power_with_other_rpm_has_its_own_row(m2890c):
    study = towtank.compare(
        m2890c, "ittc78", correlation="none,none:c_n=1.02", air_and_transom="all"
    )
    assert [row.identical for row in study.ranking()] == [4, 4]


def test_how_many_lie_within_the_trials_uncertainty(m2890c, predictions):
    errors = np.array([p.trials.power_rms for p in predictions])
    for margin in (0.02, 0.07):
        study = towtank.compare(changed(m2890c, "trials", power_uncertainty=margin), **NARROW)
        assert study.within_uncertainty["combinations"] == (errors <= errors.min() + margin).sum()


def test_named_recipes_are_placed_even_outside_the_grid(study, m2890c, m2375j):
    errors = [row.power_rms for row in study.ranking(0)]
    for standing in study.standings:
        power_rms = towtank.predict(m2890c, standing.name).trials.power_rms
        assert standing.power_rms == approx(power_rms)
        assert standing.rank == 1 + sum(error < power_rms - 1e-9 for error in errors)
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


def test_consistent_leaves_out_exactly_what_is_flagged(m2890c, study, predictions):
    flagged = [any(note.kind == "double_counting" for note in p.warnings) for p in predictions]
    assert study.flagged["double_counting"] == sum(flagged) == 12
    consistent = towtank.compare(m2890c, **NARROW, consistent=True)
    unflagged = [not kinds(p) & {"double_counting", "off_calibration"} for p in predictions]
    assert consistent.combinations == sum(unflagged) == 4  # Bowden and Davison go with Prohaska
    assert {row.recipe.names()["correlation"] for row in consistent.ranking(0)} == {"none"}


def test_the_methods_that_consistent_removes_altogether_are_listed(study, m2890c):
    assert study.inconsistent_methods == []
    consistent = towtank.compare(m2890c, **NARROW, consistent=True)
    reasons = {
        (method.stage, method.method): method.reason for method in consistent.inconsistent_methods
    }
    frame = consistent.to_dataframe()
    absent = set()
    for stage in list(NARROW)[1:]:
        absent |= {(stage, method) for method in set(NARROW[stage]) - set(frame[stage])}
    assert set(reasons) == absent
    assert "both contain" in reasons["correlation", "holtrop78"]


def test_the_terminal_and_json_show_what_consistent_removes():
    command = ("compare", "m2890c", "--recipe", "ittc78", "--consistent")
    command += ("--use", "form_factor=none,prohaska")
    assert "Left out by --consistent\nform_factor=none " in run(*command).stdout
    [removed] = run_json(*command)["inconsistent_methods"]
    assert (removed["stage"], removed["method"]) == ("form_factor", "none")
    assert "calibrated with" in removed["reason"]


def test_warnings_are_summed_up_once():
    lines = run("compare", "m2890c", "--top", 200).stderr.splitlines()
    assert len(set(lines)) == len(lines) < 12


def test_the_variance_decomposition_is_exact(study, predictions):
    power = np.reshape([p.delivered_power for p in predictions], (3, 2, 2, 2, 5))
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


@pytest.mark.parametrize("option", ["α", "伴流", "é"])
def test_netcdf_keeps_names_in_any_alphabet(m2890c, tmp_path, option):
    class Share(WakeScaling):
        """A share of the model's wake."""

        name = "δ"

        def compute(self, x):
            return Wake(x.model_wake, getattr(self, option) * x.model_wake)

    method = create_model("Share", __base__=Share, **{option: (float, 1.0)})
    methods = [method(**{option: share}) for share in (0.7, 0.8)]
    study = towtank.compare(m2890c.replace(name="船"), "ittc78", wake_scaling=methods)
    towtank.save_study(study, tmp_path / "study.nc")
    loaded = towtank.load_study(tmp_path / "study.nc")
    assert loaded[f"wake_scaling.{option}"].values.tolist() == [0.7, 0.8]
    xarray.testing.assert_identical(loaded, study.to_xarray())


def test_a_dict_of_a_study_is_the_caller_s_own(study):
    document = study.to_dict()
    document["flagged"].clear()
    document["errors"][0].clear()
    document["stage_influence"].clear()
    again = study.to_dict()
    assert all((again["flagged"], again["errors"][0], again["stage_influence"]))


def test_a_grid_too_large_is_refused_at_once(m2890c):
    many = [f"given:k={k / 1000}" for k in range(500)]
    with pytest.raises(towtank.InputError, match=r"9,408,000 combinations.*--use form_factor"):
        towtank.compare(m2890c, form_factor=many)
