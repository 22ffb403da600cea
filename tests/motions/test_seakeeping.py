"""Seakeeping against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import towtank
from helpers import messages_of, run, run_json
from invented import KNOT, G
from towtank import InputError
from towtank_core.waves.spectra import ittc_density


def save(tmp_path, header, *columns):
    np.savetxt(
        tmp_path / "table.csv", np.transpose(columns), delimiter=",", header=header, comments=""
    )
    return tmp_path / "table.csv"


def test_two_sinusoids_at_model_scale(tmp_path):
    time, amplitude, omega = np.arange(0, 600, 0.05), np.array([0.04, 0.02]), np.array([3.0, 5.5])
    elevation = amplitude @ np.sin(np.outer(omega, time)) + 0.3 + 1e-4 * time
    path = save(tmp_path, "t [s],elevation [m],roll [deg]", time, elevation, 4 * np.sin(2 * time))
    wave, roll = run_json("seakeeping", "record", path, "--scale", 25)["signals"]
    m0, m1, m2, m4 = (np.sum((25 * amplitude) ** 2 / 2 * (omega / 5) ** n) for n in (0, 1, 2, 4))
    assert [wave[key] for key in ("m0", "m1", "m2", "m4")] == approx([m0, m1, m2, m4], rel=0.005)
    assert wave["significant_height"] == approx(4 * np.sqrt(m0), rel=0.001)
    assert [wave["t1_s"], wave["tz_s"]] == approx(
        2 * np.pi * np.array([m0 / m1, np.sqrt(m0 / m2)]), rel=0.002
    )
    assert wave["tp_s"] == approx(2 * np.pi / 0.6, rel=0.02)  # half of Welch's resolution
    assert [roll["rms"], roll["highest_third"], roll["tz_s"]] == approx(
        [4 / np.sqrt(2), 8, 5 * np.pi], rel=0.002
    )


def test_a_synthetic_sea_returns_its_spectrum(tmp_path):
    time, omega = np.arange(0, 7200, 0.5), np.arange(1, 4500) * 2 * np.pi / 7200
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(omega)))
    amplitudes = np.sqrt(2 * ittc_density(omega, 3, 8) * omega[0])
    elevation = np.fft.irfft(np.append(0, amplitudes * phases), len(time)) * len(time) / 2
    (wave,) = towtank.wave_statistics(save(tmp_path, "time [s],wave [m]", time, elevation))[
        "signals"
    ]
    assert [wave["significant_height"], wave["t1_s"]] == approx([3, 8], rel=0.02)


def test_a_short_record_says_so(tmp_path):
    time = np.arange(0, 100, 0.1)
    assert "too short" in messages_of(
        towtank.wave_statistics(save(tmp_path, "t [s],heave [m]", time, np.sin(time)))
    )
    with pytest.raises(InputError, match="too short"):
        towtank.wave_statistics(save(tmp_path, "t [s],heave [m]", time, np.sin(time / 9)))


def test_raos_are_froude_scaled(tmp_path):
    path = save(tmp_path, "T [s],H [cm],heave [mm],pitch [deg]", [2, 1], [10, 8], [45, 8], [2, 1])
    first, second = towtank.seakeeping(path, scale=25)["rao"]
    assert list(first.values()) == approx([2 * np.pi / 10, 0.9, 2 / 1.25])
    assert list(second.values()) == approx([2 * np.pi / 5, 0.2, 1 / 1.0])


@pytest.mark.parametrize("heading", [180, 90, 45, 0])
def test_the_encounter_spectrum_keeps_the_energy_and_sums_its_branches(heading):
    omega, density = map(
        np.array,
        towtank.seakeeping(hs=3, t1=8, speed=15, heading=heading)["encounter_spectrum"].values(),
    )
    assert density.sum() * (omega[1] - omega[0]) == approx(9 / 16, rel=0.002)
    doppler, at = (
        15 * KNOT * np.cos(np.radians(heading)) / G,
        np.searchsorted(omega, 0.2 if heading < 90 else 0.9),
    )
    roots = np.concatenate([np.roots([-doppler, 1, sign * omega[at]]) for sign in (-1, 1)])
    roots = roots[np.isreal(roots) & (roots.real > 0) & (roots.real < 100)].real
    assert len(roots) == (3 if heading < 90 else 1)
    assert density[at] == approx(
        np.sum(ittc_density(roots, 3, 8) / abs(1 - 2 * doppler * roots)), rel=0.02
    )


@pytest.mark.parametrize("heading", [180, 0])
def test_rms_motions_of_a_ship_that_follows_the_surface(tmp_path, heading):
    omega = np.linspace(0.2, 2.5, 300)
    path = save(
        tmp_path, "omega [rad/s],heave [m/m],pitch [rad/m]", omega, np.ones(300), omega**2 / G
    )
    heave, pitch = towtank.seakeeping(path, hs=3, t1=8, speed=12, heading=heading)["motions"]
    doppler = 12 * KNOT * np.cos(np.radians(heading)) / G

    def rms(weight):
        return np.sqrt(quad(lambda w: weight(w) ** 2 * ittc_density(w, 3, 8), 0.2, 2.5)[0])

    assert heave["rms"] == approx(np.sqrt(173 * 9 / 4 / 691 * np.exp(-691 / 20**4)), rel=1e-5)
    assert heave["rms_velocity"] == approx(rms(lambda w: w - doppler * w**2), rel=1e-4)
    assert heave["rms_acceleration"] == approx(rms(lambda w: (w - doppler * w**2) ** 2), rel=1e-4)
    assert pitch["rms"] == approx(np.degrees(rms(lambda w: w**2 / G)), rel=1e-4)


def test_predicted_motions_beside_the_ships(tmp_path):
    rao = save(tmp_path, "omega [rad/s],heave [m/m]", [0.5, 0.8], [1, 1])
    done = run(
        "seakeeping",
        "response",
        rao,
        "--hs",
        2,
        "--tz",
        7,
        "-o",
        tmp_path / "model.json",
        "--plot",
        tmp_path / "p.png",
    )
    assert "outside the RAO's frequencies" in done.stderr
    predicted = towtank.seakeeping(rao, hs=2, tz=7)["motions"][0]["rms"]
    (tmp_path / "ship.csv").write_text("heave rms [cm],roll rms [deg]\n40,3\n")
    result = towtank.correlate(tmp_path / "model.json", tmp_path / "ship.csv")
    assert [row["relative_difference"] for row in result["differences"]] == approx(
        [predicted / 0.4 - 1]
    )
    assert "only the ship has roll" in messages_of(result)
    with pytest.raises(InputError, match="newer"):
        towtank.correlate({"format": 2}, tmp_path / "ship.csv")


def test_an_encounter_frequency_is_not_taken_for_the_waves(tmp_path):
    with pytest.raises(InputError, match="of the encounter"):
        towtank.seakeeping(save(tmp_path, "omega_e [rad/s],heave [m/m]", [0.5, 0.8], [1, 1]))
