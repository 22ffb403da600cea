"""`compare` gives its answer on one screen, and the rest when it is asked for."""

import csv
import io
import re
import shlex

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import towtank
from helpers import changed, run
from towtank.output.figures.drawing import panel_figure
from towtank.output.figures.study import support_panels
from towtank.output.terminal import render
from towtank.output.view import by_cases
from towtank.output.views.study import Extras, study_view
from towtank.output.views.verdict.answer import _contest, answer
from towtank.output.views.verdict.factors import outlier_sentences, trend_sentences
from towtank_core.study.verdict.contest import Contest, Difference
from towtank_core.study.verdict.support import Support
from towtank_core.trials.factors.intervals import Interval, Trend
from towtank_core.trials.factors.outliers import Outliers

SLOPE = -0.2  # of ln C_P in ln L
HELD = ("--recipe", "ittc78_revised")


def one_line(text):
    return " ".join(text.split())


def with_power_times(case, factor):
    return changed(case, "trials", P_D=case.trials.P_D * factor)


@pytest.fixture(scope="module")
def fleet():
    return towtank.load_fleet("invented_fleet")


@pytest.fixture(scope="module")
def study(fleet):
    """A planted trend in length, one trial that is 30 % high, and two yards."""
    cases = []
    for number, case in enumerate(fleet):
        factor = (case.ship.length_waterline / 200) ** SLOPE
        if case.name == "ship 7":
            factor *= 1.3
        labels = {"yard": ["North", "South"][number % 2]}
        cases.append(with_power_times(case, factor).replace(labels=labels))
    return towtank.compare(cases, "ittc78_revised", wake_scaling=["ittc78", "none"], by="yard")


@pytest.mark.parametrize("cases", ["invented_archive", "invented_fleet", "m2375j", "kcs"])
def test_a_study_fits_one_screen_with_its_warnings(cases):
    done = run("compare", cases)
    warning_lines = sum(-(-len(line) // 100) for line in done.stderr.splitlines())
    assert len(done.stdout.splitlines()) + warning_lines <= 46
    assert "--details" in done.stdout
    assert "Ranking by" not in done.stdout


@pytest.mark.parametrize("flags", ["--top 3", "--rank-by calibrated", "--details"])
def test_the_ranking_is_shown_when_it_is_asked_for(flags):
    text = run("compare", "invented_fleet", *HELD, "--vary", "roughness", *flags.split()).stdout
    assert "Ranking by" in text
    assert ("The best recipe on each case" in text) == (flags == "--details")


def test_a_few_methods_on_one_ship_are_ranked_unasked():
    assert "Ranking by" in run("compare", "m2890c", "--vary", "friction_line").stdout


def test_the_answer_names_the_recipe_its_trend_and_its_outlier(study):
    text = one_line(answer(study))
    assert text.startswith("The best recipe is ittc78_revised. With C_P ")
    low, high = re.search(r"more length .*? C_P falls .*?interval (\S+) to (\S+)\)", text).groups()
    assert float(low) < 100 * (1 - 1.1**SLOPE) < float(high)
    assert float(re.search(r"ship 7 took (\d+) % more power", text)[1]) == approx(30, abs=4)
    assert text.endswith('add --exclude "ship 7"')


def test_only_a_slope_whose_interval_excludes_zero_gets_a_sentence():
    clear = Trend("c_p", "block_coefficient", 0.7, Interval(0.4, 0.2, 0.6))
    unclear = Trend("c_p", "length_waterline", 200, Interval(-0.01, -0.03, 0.01))
    # exp(0.05 × slope) − 1
    assert list(map(one_line, trend_sentences([clear, unclear]))) == [
        "Trend: for each 0.05 more C_B than 0.700, "
        "C_P rises by 2.02 % (95 % interval 1.01 to 3.05)."
    ]


@pytest.mark.parametrize("name", ["H1042", "ship 7", "O'Brien", 'the "Star"', "US$ 5", "Åland"])
def test_the_exclude_that_is_offered_can_be_pasted_into_a_shell(name):
    (sentence,) = outlier_sentences(Outliers({name: -0.2}, 0.02, None))
    assert "took 25 % more power" in one_line(sentence)
    assert shlex.split(sentence.partition(", add ")[2]) == ["--exclude", name]


def test_an_excluded_case_is_named_in_the_answer():
    done = run("compare", "invented_fleet", *HELD, "--exclude", "ship 7")
    assert "The trials of 23 ships" in one_line(done.stdout)
    assert "Left out: ship 7." in done.stdout


def test_an_implausible_c_p_is_in_the_answer_and_in_the_warnings(fleet):
    heavy = towtank.compare([with_power_times(case, 1.3) for case in fleet], "ittc78_revised")
    assert "This C_P is implausible" in answer(heavy)
    notices = study_view(heavy, 10, "raw", "text").notices
    assert any("outside the usual 0.85 to 1.2" in notice for notice in notices)


def test_a_win_that_the_trends_reverse_says_so():
    win = Difference(-0.02, -0.03, -0.01)
    contest = Contest("ours", "theirs", "ours", win, win, None)
    assert _contest(contest).startswith("ours beats theirs")
    reversed_contest = contest.checked_with_trends(attrs.evolve(win, value=0.01))
    assert "ours wins with constant factors, but not once" in _contest(reversed_contest)


def test_saving_the_raw_winner_unasked_is_warned_of(tmp_path):
    saving = ["compare", "invented_fleet", *HELD, "--save", tmp_path / "tank.toml"]
    assert "without C_P and C_N" in run(*saving).stderr
    assert "without C_P and C_N" not in run(*saving, "--rank-by", "calibrated").stderr


def test_groups_are_on_the_screen_and_every_slope_is_in_the_details(study):
    brief = render(study_view(study, 10, "raw", "text").blocks)
    assert re.search(r"\nNorth +12 ", brief)
    assert "ln B/T" not in brief
    assert "ln B/T" in render(study_view(study, 10, "raw", "text", Extras(details=True)).blocks)


def test_trends_groups_and_outliers_are_sheets(study):
    sheets = study_view(study, 10, "raw", "sheets").sheets
    assert sheets["trends"] == study.verdict.to_dict()["trends"]
    assert [group["value"] for group in sheets["groups"]] == ["North", "South"]
    assert [outlier["case"] for outlier in sheets["outliers"]] == ["ship 7"]


def test_a_file_has_ten_rows_of_the_ranking_unasked():
    text = run(
        "compare", "m2890c", "--vary", "friction_line", "roughness", "--format", "csv"
    ).stdout
    assert len(list(csv.DictReader(io.StringIO(text)))) == 10


def test_warnings_that_differ_only_in_numbers_share_a_line():
    notices = [
        ("A", "holtrop78 is 3.5 % off"),
        ("B", "holtrop78 is -12 % off"),
        ("C", "holtrop78 is 3.5 % off"),
        ("A", "holtrop84 is 3.5 % off"),
    ]
    assert by_cases(notices, merge_numbers=True) == [
        "holtrop78 is 3.5 % off (A, C; with other numbers: B)",
        "holtrop84 is 3.5 % off (A)",
    ]
    assert len(by_cases(notices)) == 3


def test_the_verdicts_chart_gives_the_best_method_the_longest_bar(study):
    support = Support(["ittc78"], ["none"], lost={"ittc78": 0.0, "none": 0.99})
    (panel,) = support_panels({"wake_scaling": support}, study.verdict.best.recipe)
    (axes,) = panel_figure(panel).axes
    rows = [label.get_text() for label in axes.get_yticklabels()]
    lengths = {rows[round(bar.get_center()[1])]: bar.get_width() for bar in axes.patches}
    assert lengths["ittc78"] == 100
    assert lengths["none"] == approx(1)
    assert "✗ ruled out" in [text.get_text() for text in axes.texts]


def test_a_trend_is_drawn_through_its_ships_and_names_the_outlier(study):
    (axes,) = towtank.figure(study, "trend of C_P with LENGTH").axes
    ships, line, ring = (drawn.get_xydata() for drawn in axes.lines)
    assert len(ships) == 24
    assert np.polyfit(*np.log(line).T, 1)[0] == approx(SLOPE, abs=0.07)
    assert np.log(ships[:, 1] / np.interp(ships[:, 0], *line.T)).mean() == approx(0, abs=1e-3)
    assert ring[0, 0] == approx(310.3, abs=0.1)
    assert [text.get_text() for text in axes.texts] == ["ship 7"]


def test_each_kind_of_result_gives_its_panels_as_figures(fleet):
    results = [
        towtank.predict("m2890c", "marintek"),
        towtank.compare(["m2890c", "m2375j"], "marintek"),
        towtank.calibrate(fleet[:4], "ittc78_revised", fit=["c_p"]),
        towtank.trials("invented_trial"),
    ]
    for result in results:
        drawn = towtank.figure(result, towtank.figure_names(result)[-1])
        assert isinstance(drawn, Figure)
        assert drawn.axes[0].get_xlabel()
        drawn.savefig(io.BytesIO(), format="pdf")


def test_a_wrong_figure_name_lists_the_right_ones(study):
    with pytest.raises(
        towtank.InputError, match="no figure 'verdikt'; choose one of 'The verdict'"
    ):
        towtank.figure(study, "verdikt")
    with pytest.raises(towtank.InputError, match="figure cannot draw a str"):
        towtank.figure("kcs", "The verdict")


def test_a_recipe_that_was_asked_for_and_cannot_be_judged_says_why():
    text = one_line(run("compare", "invented_fleet", *HELD, "--recipe", "load_varying").stdout)
    assert "load_varying: ship 1: propulsion_point=load_varying is not applicable" in text


def test_a_calibrated_recipe_is_shown_with_rounded_factors_and_its_trends(study):
    cases = [case_study.case for case_study in study.cases]
    again = towtank.compare(cases, study.verdict.best.with_factors())
    text = one_line(render(study_view(again, 10, "raw", "text").blocks))
    assert "with the trends that it has already" in text
    assert re.search(r"ittc78_revised:c_p=\d\.\d{1,4}:c_n=", text)
