"""Reduce an open-water test to J, K_T and K_Q, without the shaft's friction."""

from towtank_core.case.model import Case
from towtank_core.case.tables import OpenWater
from towtank_core.numerics.arrays import Array, frozen
from towtank_core.numerics.fitting import polynomial_at
from towtank_core.propeller.curves import coefficients_of


def as_coefficients(case: Case, test: OpenWater) -> OpenWater:
    """The same test with the columns J, KT and KQ, and with its torque tare taken off."""
    density = test.fluid.density
    update: dict[str, object] = {"V": None, "n": None, "T": None, "Q": None, "torque_tare": ()}
    if test.V is not None and test.n is not None and test.T is not None and test.Q is not None:
        diameter = case.model_diameter
        torque = test.Q - polynomial_at(test.torque_tare, test.n)
        kt, kq = coefficients_of(test.n, test.T, torque, diameter, density)
        j = test.V / (test.n * diameter)
        update |= {"J": frozen(j), "KT": frozen(kt), "KQ": frozen(kq)}
        if test.reynolds_number is None and test.rate_of_revolutions is None:
            update["rate_of_revolutions"] = float(test.n.mean())
    elif test.KQ is not None and test.torque_tare and test.rate_of_revolutions is not None:
        n = test.rate_of_revolutions
        friction_torque = polynomial_at(test.torque_tare, n)
        _, friction_kq = coefficients_of(n, 0, friction_torque, case.model_diameter, density)
        update["KQ"] = frozen(test.KQ - friction_kq)
    return test.model_copy(update=update)


def coefficient_columns(test: OpenWater) -> tuple[Array, Array, Array]:
    """J, K_T and K_Q of a test that has been through `as_coefficients`."""
    columns = test.given()
    return columns["J"], columns["KT"], columns["KQ"]
