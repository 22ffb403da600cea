"""Straight-line stability from the linear derivatives (Hopkins 2003, 2-66 and 2-67)."""

from typing import Any

import numpy as np

from towtank_core import InputError
from towtank_core.settings import Number, Positive, Settings


class Derivatives(Settings):
    """Non-dimensional, about the centre of gravity. Y_ṙ and N_v̇ are neglected."""

    mass: Positive
    inertia: Positive
    y_v: Number
    y_r: Number
    n_v: Number
    n_r: Number
    y_vdot: Number
    n_rdot: Number


def stability_indices(d: Derivatives) -> dict[str, Any]:
    """The roots of A σ² + B σ + C = 0, the larger first. Both are negative on a stable ship."""
    sway, yaw = d.mass - d.y_vdot, d.inertia - d.n_rdot
    if d.y_v >= 0 or d.n_r >= 0 or d.y_vdot > 0 or d.n_rdot > 0:
        raise InputError(
            "Y_v, N_r, Y_v̇ and N_ṙ oppose the motion, so each is negative; check their signs"
        )
    a, b, c = yaw * sway, -yaw * d.y_v - sway * d.n_r, d.y_v * d.n_r - (d.y_r - d.mass) * d.n_v
    root = np.sqrt(complex(b**2 - 4 * a * c))
    first, second = (-b + root) / (2 * a), (-b - root) / (2 * a)
    return {
        "a": a,
        "b": b,
        "c": c,
        "sigma_1": float(first.real),
        "sigma_2": float(second.real),
        "imaginary_part": float(first.imag),
        "stable": c > 0,
    }
