"""Fleets and calibration, on invented ships with a planted truth."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import PLUGIN, changed, loose, run, run_json
from invented import fleet
from towtank_core import Wake, WakeScaling
from towtank_core.study import bins
from towtank_core.study.fleet import parallel

GRID = {
    "recipe": "ittc57",
    "form_factor": "none,prohaska,marintek,watanabe",
    "roughness": "none,townsin",
    "correlation": "none,ittc57,holtrop78,marintek",
    "wake_scaling": "none,ittc78",
}
LOCAL = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}
TRUE = {"recipe": "ittc57", "form_factor": "prohaska", "correlation": "none"}


@pytest.fixture(scope="module")
def ships():
    return fleet(
        8, noise=0.015, added=lambda ship: 0.00675 * (ship.length + 100) ** -0.33 - 0.00064
    )


@pytest.fixture(scope="module")
def study(ships):
    return towtank.compare(ships, **GRID)


def test_the_planted_recipe_wins(study):
    best = study.ranking(1)[0]
    planted = towtank.load_recipe("ittc57", form_factor="prohaska", correlation="holtrop78")
    assert best.recipe.labels() == planted.labels()
    assert best.power_rms < 0.03


def test_leave_one_out_against_picking_by_hand(ships, study):
    errors = []
    for i, ship in enumerate(ships):
        best = towtank.compare(ships[:i] + ships[i + 1 :], **GRID).ranking(1)[0]
        errors.append(towtank.predict(ship, best.recipe).trials.power_rms)
    assert [fold.power_rms for fold in study.held_out.folds] == approx(errors)
    assert study.held_out.held_out_rms == approx(np.sqrt(np.mean(np.square(errors))))
    assert study.held_out.in_sample_rms == approx(study.ranking(1)[0].power_rms)


def test_luck_shows_as_a_larger_held_out_error():
    held_out = towtank.compare(fleet(3, noise=0.06), form_factor="prohaska").held_out
    assert held_out.held_out_rms > 1.2 * held_out.in_sample_rms


def test_cases_weigh_equally_and_sisters_stay_apart(m2375j, m2890c):
    study = towtank.compare([m2375j, m2890c], "marintek")
    alone = [towtank.predict(case, "marintek").trials for case in (m2375j, m2890c)]
    assert study.ranking()[0].power_rms == approx(
        np.sqrt(np.mean([score.power_rms**2 for score in alone]))
    )
    sisters = study.residuals()[0].by_ship()
    assert {name: len(score.power) for name, score in sisters.items()} == {
        "S1184": 4,
        "S1185": 4,
        "S1186": 3,
    }
    assert study.to_xarray().case_power_rms.squeeze().values == approx(
        [score.power_rms for score in alone]
    )


def test_a_case_that_fails_is_named_and_the_others_go_on(ships, kcs):
    wrong = changed(ships[2], "resistance", R=ships[2].resistance.R * 1000)
    study = towtank.compare([ships[0], "no/such/case", wrong, kcs, ships[1]], **GRID)
    assert [failed.case for failed in study.failed_cases] == ["no/such/case", "ship 2", kcs.name]
    assert study.ranking() == towtank.compare(ships[:2], **GRID).ranking()


def test_a_process_pool_gives_identical_results(ships, study):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert towtank.compare(ships, executor=pool, **GRID).to_dict(0) == study.to_dict(0)


def test_dask_gives_identical_results(ships, study):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        assert towtank.compare(ships, executor=client.get_executor(), **GRID).to_dict(
            0
        ) == study.to_dict(0)


class Sharing(ThreadPoolExecutor):
    """Equal tasks get the very same result object, as they do on Dask inside one process."""

    def __init__(self):
        super().__init__(1)
        self.futures = {}

    def submit(self, work, task):
        key = pickle.dumps((work, task))
        if key not in self.futures:
            self.futures[key] = super().submit(work, task)
        return self.futures[key]


def test_an_executor_may_share_the_result_of_a_case_that_is_given_twice():
    cases, options = ["m2890c", "m2375j", "m2890c"], {"recipe": "marintek", "vary": "wake_scaling"}
    with Sharing() as executor:
        shared = towtank.compare(cases, executor=executor, **options)
    assert shared.to_dict(0) == towtank.compare(cases, **options).to_dict(0)
    assert [case.repeats for case in shared.cases] == [None, None, shared.cases[0].case.name]


def test_batches_of_any_size_add_up_to_the_same_study(ships, kcs, monkeypatch):
    """With three folds, a batch holds cases that are far apart in the list."""
    monkeypatch.setattr(bins, "MOST_BINS", 3)
    cases = [kcs, *ships[:4], "no/such/case", ships[1], *ships[4:]]
    singly = towtank.compare(cases, **GRID)
    monkeypatch.setattr(parallel, "_FEWEST_BATCHES", 2)
    done = []
    batched = towtank.compare(cases, progress=done.append, **GRID)

    assert len(done) == len(cases)
    assert [case.case.name for case in batched.cases] == [
        *(ship.name for ship in ships[:4]),
        f"{ships[1].name} (2)",
        *(ship.name for ship in ships[4:]),
    ]
    assert batched.failed_cases == singly.failed_cases
    assert batched.verdict.to_dict() == singly.verdict.to_dict()
    dataset = batched.to_xarray()
    by_hand = np.sqrt((dataset.case_power_rms**2).mean("case"))
    assert dataset.power_rms.values == approx(by_hand.values, rel=1e-12)


LAMBDA_READER = """
@hookimpl
def towtank_readers():
    return {".rec": lambda path: None}
"""


def test_jobs_with_a_plugin_whose_reader_cannot_be_pickled(tmp_path):
    plugin = loose(tmp_path, text=PLUGIN + LAMBDA_READER)
    command = ("compare", "m2890c", "m2375j", "--recipe", "marintek", "--plugin", plugin)
    assert run_json(*command, "--jobs", 2) == run_json(*command)


def test_a_method_that_cannot_be_pickled_is_named(ships):
    class Local(WakeScaling):
        """The model's wake."""

        def compute(self, x):
            return Wake(x.model_wake, x.model_wake)

    with ProcessPoolExecutor(1) as pool, pytest.raises(towtank.InputError, match=r"Local.*one job"):
        towtank.compare(ships[:2], "ittc57", wake_scaling=Local(), executor=pool)


def test_jobs_on_the_command_line_with_a_loose_plugin(tmp_path):
    command = (
        "compare",
        "m2890c",
        "m2375j",
        "m2890c",
        "--recipe",
        "marintek",
        "--vary",
        "wake_scaling",
        "--plugin",
        loose(tmp_path),
    )
    assert run_json(*command, "--jobs", 2) == run_json(*command)


@pytest.mark.parametrize(
    ("planted", "truth"),
    [
        ({"added": 2.5e-4}, {"c_a": 2.5e-4}),
        ({"factors": (1.04, 0.985)}, {"c_p": 1.04, "c_n": 0.985}),
        ({"added": -1.5e-4, "wake_shift": 0.03}, {"delta_cfc": -1.5e-4, "delta_wc": 0.03}),
    ],
)
def test_calibration_recovers_planted_values(planted, truth):
    exact = towtank.calibrate(fleet(2, **planted), fit=truth, **TRUE).to_dict()
    assert exact["fitted"] == approx(truth, rel=1e-6)
    assert exact["ships"][1]["fitted"] == approx(truth, rel=1e-6)
    noisy = towtank.calibrate(fleet(6, noise=0.02, **planted), fit=truth, **TRUE).to_dict()
    for name, value in truth.items():
        assert abs(noisy["fitted"][name] - value) < 3 * noisy["standard_error"][name]
    assert (
        noisy["in_sample"]["power_rms"]
        < noisy["held_out"]["power_rms"]
        < noisy["before"]["power_rms"]
    )


def test_calibration_statistics_in_closed_form():
    ships = [fleet(3, factors=(c_p, 1))[i] for i, c_p in enumerate((1.00, 1.02, 1.07))]
    calibration = towtank.calibrate(ships, fit="c_p", **TRUE).to_dict()
    assert calibration["fitted"]["c_p"] == approx((1.00 * 1.02 * 1.07) ** (1 / 3))
    assert calibration["scatter"]["c_p"] == approx(np.std([1.00, 1.02, 1.07], ddof=1))
    assert calibration["standard_error"]["c_p"] == approx(
        calibration["scatter"]["c_p"] / np.sqrt(3), rel=0.05
    )


def test_a_saved_calibration_is_a_recipe_for_predict(tmp_path):
    saved = tmp_path / "tank.toml"
    calibration = run_json(
        "calibrate", "m2375j", "kcs", "--recipe", "marintek", "--fit", "c_a", "--save", saved
    )
    assert [ship["ship"] for ship in calibration["ships"]] == ["S1184", "S1185", "S1186"]
    assert calibration["failed_cases"][0]["case"] == "kcs"
    predicted = run_json("predict", "m2375j", "--recipe", saved)
    assert predicted["options"]["correlation"]["c_a"] == calibration["fitted"]["c_a"]
    assert predicted["trials"]["power_rms"] == approx(calibration["in_sample"]["power_rms"])
    assert "cannot tell" in run("calibrate", "m2890c", "--fit", "c_a,c_p", status=2).stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_fleet_shows_progress_and_stops_cleanly_at_ctrl_c(tmp_path, jobs):
    screen, terminal = os.openpty()
    command = [
        sys.executable,
        "-m",
        "towtank",
        "compare",
        *["m2890c"] * 60,
        "--jobs",
        jobs,
        "-o",
        "out.json",
    ]
    process = subprocess.Popen(
        command,
        stderr=terminal,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"2/60" not in shown:
        shown += os.read(screen, 4096)
    os.killpg(process.pid, signal.SIGINT)
    with suppress(OSError):  # the terminal closes when the last worker has gone
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 130
    assert b"Traceback" not in shown
    assert not list(tmp_path.iterdir())
