"""Noisy tables with a planted label, which either splits them or does not."""

import numpy as np

from towtank_core.case.base_table import Origin
from towtank_core.case.label import Label, LabelValue
from towtank_core.case.tables import LoadVarying, OpenWater, Resistance, SelfPropulsion, Trials
from towtank_core.reduction.labels.splits import splits_of


def is_split(table_class, cells, **columns):
    values = [LabelValue(str(cell), None if isinstance(cell, str) else cell) for cell in cells]
    rows = np.arange(len(values))
    origin = Origin(("planted",), rows * 0, rows, labels=(Label.of("label", values),))
    return bool(splits_of(table_class(**columns, origin=origin)))


def scatter(rng, size, count):
    return 1 + size * rng.standard_normal(count)


def drag(rng, speed, noise):
    """A resistance curve with humps and hollows of 2 %."""
    humps = 1 + 0.02 * np.sin(9 * speed + rng.uniform(0, 6))
    return 20 * speed**1.85 * (1 + 0.03 * speed**4) * humps * scatter(rng, noise, len(speed))


def two_series(first, second):
    is_second = np.repeat([False, True], [len(first), len(second)])
    return np.concatenate([first, second]), is_second, np.where(is_second, "b", "a").tolist()


SPEEDS = np.linspace(1, 2, 8)
LAYOUTS = {
    "shared": (SPEEDS, SPEEDS),
    "interleaved": (SPEEDS, SPEEDS + 0.07),
    "three repeated": (SPEEDS, SPEEDS[1::3]),
    "apart": (np.linspace(1, 1.45, 6), np.linspace(1.55, 2, 6)),
}


def resistance(rng, layout, difference, noise):
    speed, is_second, cells = two_series(*LAYOUTS[layout])
    force = drag(rng, speed, noise) * (1 + difference * is_second)
    return is_split(Resistance, cells, V=speed, R=force)


def days(rng, noise):
    """True repeats on three days, each with an offset of its own."""
    speed, day = np.tile(SPEEDS, 3), np.repeat([0, 1, 2], 8)
    force = drag(rng, speed, noise) * scatter(rng, 0.003, 3)[day]
    return is_split(Resistance, [f"day {number}" for number in day], V=speed, R=force)


def derived(rng, quantity, noise):
    speed = np.repeat(SPEEDS, 2)
    force = drag(rng, speed, noise)
    cells = {"Fr": (speed / 8).round(2), "CT": (force / speed**2 / 5).round(1)}[quantity]
    return is_split(Resistance, cells.tolist(), V=speed, R=force)


def remark_on_an_outlier(rng, noise):
    speed, _, cells = two_series(SPEEDS, SPEEDS[[2, 5]])
    force = drag(rng, speed, noise)
    force[-1] *= 1.06
    return is_split(Resistance, cells, V=speed, R=force)


def duct(rng, difference, noise):
    """Four speeds, one run at each. The power differs by `difference`."""
    speed, is_second, cells = two_series(*[np.linspace(1.17, 1.46, 4)] * 2)
    gain = 1 - difference * is_second
    n = 5.4 * speed * gain ** (1 / 3) * scatter(rng, noise / 3, 8)
    torque = 0.54 * speed**2.1 * gain ** (2 / 3) * scatter(rng, noise, 8)
    thrust = 17 * speed**2.1 * scatter(rng, noise, 8)
    return is_split(SelfPropulsion, cells, V=speed, n=n, T=thrust, Q=torque, F=9 * speed**2)


def pitches(rng, difference, noise):
    j, is_second, cells = two_series(np.arange(0, 0.85, 0.1), np.arange(0.25, 0.9, 0.1))
    pitch = 1 + difference * is_second
    kt = 0.45 * pitch - 0.28 * j - 0.12 * j**2 + 0.3 * noise * rng.standard_normal(len(j))
    kq = 0.06 * pitch**2 - 0.03 * j - 0.02 * j**2 + 0.04 * noise * rng.standard_normal(len(j))
    return is_split(OpenWater, cells, J=j, KT=kt, KQ=kq)


def loads(rng, difference, noise):
    """Without a difference the label is a load tag. With one, it names a second series."""
    speed, load = np.repeat([1.2, 1.4, 1.6], 4), np.tile([0.85, 0.95, 1.05, 1.15], 3)
    cells = [f"load {share}" for share in load]
    gain = 1
    if difference:
        speed, is_second, cells = two_series(speed, speed)
        load, gain = np.tile(load, 2), 1 + difference * is_second
    n = 5.4 * speed**1.1 * load
    thrust = n**2 * (1.2 - 3.3 * speed / n) * scatter(rng, noise, len(n))
    torque = n**2 * (0.033 - 0.08 * speed / n) * scatter(rng, noise, len(n)) * gain
    force = 24 * speed**2.1 - 0.8 * thrust
    return is_split(LoadVarying, cells, V=speed, n=n, T=thrust, Q=torque, F=force)


def sisters(rng, noise):
    speed, ship = np.tile([6.5, 7.2, 7.8], 4) * scatter(rng, 0.01, 12), np.repeat(range(4), 3)
    power = 1e4 * speed**3.2 * scatter(rng, 0.03, 4)[ship] * scatter(rng, 2 * noise, 12)
    return is_split(Trials, [f"H{number}" for number in ship], V=speed, P_D=power)


def ballast(rng, shift, difference, noise):
    """Three points at each draught. Those in ballast are `shift` [m/s] faster."""
    design = np.array([6.7, 7.2, 7.7])
    speed, is_second, cells = two_series(design, design + shift)
    power = 1e4 * speed**3.2 * (1 - difference * is_second) * scatter(rng, 2 * noise, 6)
    return is_split(Trials, cells, V=speed, P_D=power)


REPEATS = {
    **{layout: (resistance, layout, 0) for layout in LAYOUTS},
    "days": (days,),
    "Fr": (derived, "Fr"),
    "rounded CT": (derived, "CT"),
    "remark on an outlier": (remark_on_an_outlier,),
    "propulsion": (duct, 0),
    "open water": (pitches, 0),
    "load tag": (loads, 0),
    "sisters": (sisters,),
    "trials, low and high": (ballast, 1.5, 0),
}
SPLITS = {
    "shared 3 %": (resistance, "shared", 0.03),
    "interleaved 3 %": (resistance, "interleaved", 0.03),
    "three repeated 5 %": (resistance, "three repeated", 0.05),
    "apart 20 %": (resistance, "apart", 0.2),
    "duct 4 %": (duct, 0.04),
    "duct 3 %": (duct, 0.03),
    "pitch 3 %": (pitches, 0.03),
    "loads 5 %": (loads, 0.05),
    "ballast 25 %": (ballast, 0.3, 0.25),
    "ballast 25 %, apart": (ballast, 1.5, 0.25),
}


def share_refused(scenario, noise, table_count):
    plant, *arguments = scenario
    rng = np.random.default_rng(1)
    return np.mean([plant(rng, *arguments, noise) for _ in range(table_count)])
