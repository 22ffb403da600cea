"""Files that hold several runs or headings under a label."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import run_json
from towtank import InputError

TURN = Path(__file__).parents[1] / "faults" / "motions" / "long.csv"
PERIODS = np.linspace(5, 16, 8)


def test_a_record_of_two_runs_names_its_label_and_where_selects_one(tmp_path):
    header, *rows = TURN.read_text().splitlines()
    lines = [f"{header},test", *(f"{row},A" for row in rows[:110]), *(f"{row},B" for row in rows)]
    path = tmp_path / "turns.csv"
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"'test'.*several runs.*where"):
        towtank.manoeuvre(path, "turning")
    result = run_json("manoeuvre", path, "--kind", "turning", "--where", "test=B")
    assert result["final_diameter_m"] == approx(11.46, abs=0.005)


def save_responses(tmp_path, second_share, seed=0):
    rng = np.random.default_rng(seed)
    lines = ["series,period [s],heave [m/m]"]
    for series, share in ((1, 1), (2, second_share)):
        heave = share * (PERIODS / 16) ** 2 * (1 + 0.04 * rng.standard_normal(len(PERIODS)))
        lines += [f"{series},{period},{rao}" for period, rao in zip(PERIODS, heave, strict=True)]
    (tmp_path / "rao.csv").write_text("\n".join(lines))
    return tmp_path / "rao.csv"


def test_different_responses_are_not_averaged(tmp_path):
    path = save_responses(tmp_path, 0.6)
    with pytest.raises(InputError, match=r"'series'.*heave differs.*where"):
        towtank.seakeeping(path)
    assert run_json("seakeeping", "response", path, "--where", "series=2")["warnings"] == []


@pytest.mark.parametrize("seed", range(10))
def test_noisy_repeats_of_a_response_are_averaged(tmp_path, seed):
    assert len(towtank.seakeeping(save_responses(tmp_path, 1, seed))["rao"]) == len(PERIODS)
