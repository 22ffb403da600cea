"""Bad cases, methods and options are refused by name."""

import pytest

import towtank
from helpers import changed, copy_example, edit
from invented import SHIP
from towtank import InputError

DIMENSIONS = [
    *(
        ("ship", key)
        for key in (
            "length_waterline",
            "length_perpendiculars",
            "breadth",
            "draught_fore",
            "volume",
            "wetted_surface",
        )
    ),
    *(("propeller", key) for key in ("diameter", "count", "chord")),
]


@pytest.mark.parametrize(("section", "key"), DIMENSIONS)
@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf"), True])
def test_impossible_dimensions(kcs, section, key, value):
    with pytest.raises(InputError, match=rf"{section}\.{key}: should"):
        changed(kcs, section, **{key: value})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("breadth", "bredth", r"ship\.bredth: unknown key; did you mean 'breadth'"),
        ("[open_water]", "[openwater]", "did you mean 'open_water'"),
        ("reynolds_number", "reynolds_numbr", "did you mean 'reynolds_number'"),
        ("{ temperature", "{ temprature", "did you mean 'temperature'"),
        ("temperature = 15", "temperature = 288", "°C"),
        ("format = 1", "format = 2", "newer.*upgrade"),
        ("format = 1", "", "put `format = 1`"),
        ("scale = 31.6", "scale = 0", "scale: should"),
        ("scale = 31.6", "scale = 31,6", "not valid TOML.*line 9"),
        ('"resistance.csv"', '"lost.csv"', r"\[resistance\].*lost.csv: no such file"),
    ],
)
def test_faults_in_the_case_file(tmp_path, old, new, message):
    folder = copy_example("kcs", tmp_path)
    edit(folder / "case.toml", old, new)
    with pytest.raises(InputError, match=f"case.toml: .*{message}"):
        towtank.load_case(folder)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"recipe": "marintec"}, "did you mean 'marintek'"),
        ({"form_factor": "prohaksa"}, "did you mean 'prohaska'"),
        ({"form_facter": "none"}, "did you mean 'form_factor'"),
        ({"form_factor": "prohaska:exponnent=5"}, "did you mean 'exponent'"),
        ({"form_factor": "prohaska:exponent=many"}, "number from 2 to 10, or fit"),
        ({"form_factor": "given"}, "given:k="),
        ({"form_factor": "given:k=nan"}, "k: should"),
        ({"correlation": "none:c_n=1.01:c_np=1"}, "only one"),
        ({"speeds": [14, -1]}, "positive numbers in knots"),
    ],
)
def test_bad_requests(kcs, keys, message):
    with pytest.raises(InputError, match=message):
        towtank.predict(kcs, **keys)


def test_columns_from_python_are_checked_and_copied():
    with pytest.raises(InputError, match="differ in length"):
        towtank.Resistance(V=[1, 2], R=[1])
    with pytest.raises(InputError, match="run 2, column R: nan"):
        towtank.Resistance(V=[1, 2], R=[1, float("nan")])
    speed = SHIP.speeds()
    test = towtank.Resistance(V=speed, R=SHIP.resistance(speed))
    speed[0] = 99
    assert test.V[0] < 1
    assert not test.V.flags.writeable


def test_an_unknown_case_suggests_an_example():
    with pytest.raises(InputError, match="did you mean 'm2890c'"):
        towtank.load_case("m2890")
