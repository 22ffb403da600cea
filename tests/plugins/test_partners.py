"""Methods are judged as partners by what they provide and compute, not by their names."""

import warnings
from typing import ClassVar

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import PLUGIN, kinds, loose, messages
from towtank_core import (
    Allowance,
    FormFactor,
    FormFactors,
    Friction,
    FrictionLine,
    PowerLawFit,
    Roughness,
    plate_friction,
)
from towtank_plugins import check_method


class MyFit(PowerLawFit):
    """Prohaska's fit, by a third party."""

    name = "my_fit"
    source = "Prohaska 1966"
    needs = ("resistance",)


class Undeclared(FormFactor):
    """A k from elsewhere, with no word on what it provides."""

    name = "undeclared"
    source = "a test"
    k: float = 0.1

    def compute(self, x):
        return FormFactors(self.k, self.k)


class Impostor(Undeclared):
    name = "prohaska"


class FitThatGivesZero(MyFit):
    def compute(self, x):
        return FormFactors(0, 0)


class MyLine(FrictionLine):
    def compute(self, x):
        return Friction(plate_friction(x.flow.reynolds_number))


class MyDeclaredLine(MyLine):
    def provides(self):
        return super().provides() | {"ittc57_line"}


def is_flagged(*arguments, **methods):
    return "off_calibration" in kinds(towtank.predict(*arguments, **methods))


@pytest.mark.parametrize("recipe", ["ittc78", "ittc57", "holtrop78"])
@pytest.mark.parametrize(
    ("method", "equal"),
    [
        (MyFit(), "prohaska"),
        ("garcia_gomez:scale_slope=0", "prohaska"),
        ("given:k=0", "none"),
        (Impostor(k=0), "none"),
        (Undeclared(k=0.1), "given:k=0.1"),
    ],
    ids=str,
)
def test_equal_form_factors_are_flagged_equally(kcs, recipe, method, equal):
    result = towtank.predict(kcs, recipe, form_factor=method)
    reference = towtank.predict(kcs, recipe, form_factor=equal)
    assert result.delivered_power == approx(reference.delivered_power, rel=1e-12)
    # Only the 1957 method was made without a form factor.
    should_be_flagged = (equal == "none") != (recipe == "ittc57")
    assert ("off_calibration" in kinds(result)) == should_be_flagged
    assert ("off_calibration" in kinds(reference)) == should_be_flagged


@pytest.mark.parametrize("method", ["none", "given:k=0", Undeclared(k=0), FitThatGivesZero()])
def test_a_plate_line_asks_for_a_form_factor(kcs, method):
    methods = {"friction_line": "hughes", "correlation": "given:c_a=1e-4"}
    assert is_flagged(kcs, "ittc57", **methods, form_factor=method)
    assert not is_flagged(kcs, "ittc57", **methods, form_factor=Undeclared())


def test_a_consistent_study_keeps_a_third_partys_form_factor(kcs):
    methods = ["prohaska", "none", MyFit(), Undeclared(), Undeclared(k=0), "watanabe"]
    study = towtank.compare(kcs, "ittc78", form_factor=methods, consistent=True)
    assert study.combinations == 3
    assert set(study.to_dataframe()["form_factor"]) == {"prohaska", "my_fit", "undeclared"}


def test_only_the_combinations_in_which_k_is_zero_are_flagged(kcs):
    class ZeroOnLowLines(FormFactor):
        def compute(self, x):
            k = np.where(x.cf_model < 0.95 * plate_friction(x.model_flow.reynolds_number), 0, 0.1)
            return FormFactors(k, k)

    study = towtank.compare(
        kcs,
        "ittc57",
        friction_line="katsui,hughes",
        form_factor=["prohaska", ZeroOnLowLines()],
        correlation="given:c_a=1e-4",
    )
    table = study.to_dataframe()
    flagged = table[table["off_calibration"]]
    assert flagged[["friction_line", "form_factor"]].values.tolist() == [
        ["hughes", "ZeroOnLowLines"]
    ]


def test_a_friction_line_counts_as_the_ittcs_if_it_says_so(kcs):
    assert not is_flagged(kcs, friction_line=MyDeclaredLine())
    result = towtank.predict(kcs, friction_line=MyLine())
    assert "bowden_davison was calibrated with the ITTC 1957 friction line" in messages(result)


def test_a_shift_of_zero_counts_as_no_propeller_scaling(kcs):
    assert not is_flagged(kcs, "marintek", propeller_scaling="given:delta_kt=0:delta_kq=0")
    assert is_flagged(kcs, "marintek", propeller_scaling="given:delta_kt=0:delta_kq=0.001")


class ListsNames(Roughness):
    calibrated_with = {"form_factor": ("prohaska", "holtrop.holtrop84")}

    def compute(self, x):
        return Allowance(1e-4)


def test_a_list_of_names_means_the_methods_that_have_those_names(kcs):
    assert not is_flagged(kcs, roughness=ListsNames(), form_factor="prohaska")
    assert not is_flagged(kcs, roughness=ListsNames(), form_factor="holtrop84")
    assert is_flagged(kcs, roughness=ListsNames(), form_factor=Impostor())


def test_a_plugin_that_takes_a_partners_name_does_not_pass_for_it(tmp_path, kcs):
    text = PLUGIN.replace('"half"', '"ittc78"')
    registry = towtank.discover([loose(tmp_path, text=text)])

    class WithTheIttcWake(ListsNames):
        calibrated_with = {"wake_scaling": ("ittc78",)}

    methods = {"roughness": WithTheIttcWake(), "registry": registry}
    assert not is_flagged(kcs, **methods)
    assert is_flagged(kcs, **methods, wake_scaling="mine.ittc78")


@pytest.mark.parametrize("base", [Undeclared, MyFit])
def test_an_older_plugin_may_have_its_own_use_for_the_name_provides(kcs, base):
    with warnings.catch_warnings():
        warnings.simplefilter("error")

        class WithAnOption(base):
            """An option of that name."""

            provides: float

        class WithAConstant(base):
            """A constant of that name."""

            provides: ClassVar[str] = "k"

        class WithAFunction(base):
            """A function of that name."""

            def provides(self, x):
                return x.cf_ship

    with pytest.raises(towtank.InputError, match="provides: required"):
        WithAnOption()
    assert WithAnOption(provides=2).options()["provides"] == 2
    for method in (WithAnOption(provides=2), WithAConstant(), WithAFunction()):
        assert not is_flagged(kcs, form_factor=method)
        assert check_method(method) == []
