"""Physics catches what syntax cannot, and names the likely cause."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import OUTSIDE, changed, copy_example, edit, messages, needs_outside
from invented import SHIP
from towtank import InputError
from towtank.readers.conversions import Model
from towtank_core.case.model import TABLES

POWER, N = SHIP.truths()
CASE = SHIP.case(trials={"V": SHIP.speeds() * 5, "P_D": POWER, "n": N})


@pytest.mark.parametrize(
    ("section", "key", "factor", "cause"),
    [
        ("resistance", "R", 1000, "thousand times"),
        ("resistance", "R", 0.001, "thousand times"),
        ("resistance", "R", 1 / 9.81, "kgf"),
        ("resistance", "R", [1, 1, 1000, 1, 1, 1, 1], "run 3.*decimal"),
        ("resistance", "V", 5, "C_T comes to"),
        ("resistance", "V", 10, "VS"),
        ("open_water", "KQ", 10, "hold 10 K_Q"),
        ("open_water", "KQ", 100, "hold 100 K_Q"),
        ("open_water", "KQ", np.where(np.arange(20) == 12, 100, 1), "run 13: is far off"),
        ("resistance", "R", 1e36, "usual size"),
        ("open_water", "KT", 10, "hold 10 K_T"),
        ("propeller", "diameter", 1 / 25, "model's diameter"),
        ("ship", "wetted_surface", 1 / 625, "model's"),
        ("ship", "volume", 10, "block coefficient"),
        ("ship", "hull_roughness", 1e6, "µm"),
        ("propeller", "roughness", 1e6, "µm"),
        ("self_propulsion", "n", 60, "rpm given as rps"),
        ("load_varying", "n", 1 / 60, "rps given as rpm"),
        ("trials", "n", 60, "rpm given as rps"),
        ("trials", "P_D", 0.001, "units of the power"),
        ("self_propulsion", "F", -1, "wrong sign"),
        ("load_varying", "F", -1, "wrong sign"),
        ("self_propulsion", "Q", 100, "Ncm"),
        ("self_propulsion", "T", 0.5, "total of all shafts"),
        ("propulsion_factors", "w", 100, "fraction"),
    ],
)
def test_the_impossible_is_refused(section, key, factor, cause):
    wrong = np.multiply(getattr(getattr(CASE, section), key), factor)
    with pytest.raises(InputError, match=cause):
        towtank.predict(changed(CASE, section, **{key: wrong}))


@pytest.mark.parametrize(
    ("section", "key", "run", "factor", "warning"),
    [
        ("resistance", "R", 2, 1.1, "run 3: C_T is over 5% off"),
        ("open_water", "KT", 7, 1.1, "run 8: K_T is"),
        ("load_varying", "F", 1, 1.2, "poor fit"),
        ("load_varying", "F", slice(None), 1.08, "from the towed resistance"),
    ],
)
def test_outliers_and_poor_fits_are_warned_of(section, key, run, factor, warning):
    values = getattr(getattr(CASE, section), key).copy()
    values[run] *= factor
    assert warning in messages(towtank.predict(changed(CASE, section, **{key: values})))
    assert warning not in messages(towtank.predict(CASE))


def with_open_water(tmp_path, name, keys=""):
    case = copy_example("m2890c", tmp_path) / "case.toml"
    edit(case, '"open_water.csv"', f"'{OUTSIDE / 'as_saved' / name}'\n{keys}")
    return case


WORKBOOK = "KVLCC2 HMRI_Model Self PP.xls"


@needs_outside
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("kvlcc2_hmri_open_water_mislabelled_Kq.csv", "hold 100 K_Q"),
        ("optiwise_open_water_no_KQ.csv", "no column for KQ"),
        (WORKBOOK, "(?s)hold 10 K_T.*hold 100 K_Q"),
    ],
)
def test_saved_files_are_refused_with_their_true_cause(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        towtank.load_case(with_open_water(tmp_path, name))


@needs_outside
@pytest.mark.parametrize(
    ("name", "keys", "kt", "kq"),
    [
        ("kvlcc2_insean_open_water.csv", "", 0.323, 0.03704),
        ("kvlcc2_hmri_open_water_mislabelled_Kq.csv", 'units = { KQ = "0.01" }', 0.3113, 0.03184),
        (WORKBOOK, 'units = { KT = "0.1", KQ = "0.01" }', 0.3113, 0.03184),
    ],
)
def test_saved_open_water_files_are_read_rightly(tmp_path, name, keys, kt, kq):
    test = towtank.load_case(with_open_water(tmp_path, name, keys)).open_water
    assert [test.KT[0], test.KQ[0]] == approx([kt, kq])


@needs_outside
def test_other_saved_tables_are_read_rightly():
    from towtank.readers.section import read_section

    towed = read_section(
        TABLES["resistance"], {"file": WORKBOOK}, OUTSIDE / "as_saved", Model(46.426, 1)
    )
    assert (len(towed["V"]), towed["V"][0], towed["R"][-1]) == (11, 0.944, 43.2)
    factors = read_section(
        TABLES["propulsion_factors"],
        {"file": "wpcc_TT_coefficients.csv", "units": {"V": "m/s"}},
        OUTSIDE / "as_saved",
        Model(25, 2),
    )
    assert [factors[key][0] for key in ("V", "t", "w", "eta_R")] == [0.823, 0.084, 0.129, 0.957]
