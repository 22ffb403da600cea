"""The dates and times of a trial's runs, as people and spreadsheets write them."""

import datetime as dt
import zipfile

import numpy as np
import pytest
import xlsxwriter
from pytest import approx

import towtank
from towtank import InputError
from towtank.readers.trial_runs import read_trial_runs

# Invented runs of a ship with P = 2.9 V³, in a tide, on two days.
RUNS = [
    ("55 %", 30, 13.87, 77.5, 5664),
    ("55 %", 210, 10.9, 77.5, 5664),
    ("70 %", 30, 14.88, 84.3, 7295),
    ("70 %", 210, 13.05, 84.3, 7295),
    ("70 %", 30, 13.28, 84.3, 7295),
    ("70 %", 210, 14.59, 84.3, 7295),
    ("85 %", 30, 13.41, 90.5, 9025),
    ("85 %", 210, 15.63, 90.5, 9025),
    ("100 %", 30, 14.8, 94.2, 10184),
    ("100 %", 210, 14.74, 94.2, 10184),
]
HEADERS = ["setting", "heading [deg]", "V [kn]", "n [rpm]", "P_S [kW]"]


def moments(start, hours):
    return [start + dt.timedelta(hours=hour) for hour in hours]


TWO_DAYS = moments(
    dt.datetime(2025, 3, 4, 13), [0, 1.25, 2.5, 3.75, 5, 6.25, 19.5, 20.75, 22, 23.25]
)
ONE_DAY = moments(dt.datetime(2025, 3, 4, 8), np.arange(10) * 1.25)
ONE_NIGHT = moments(dt.datetime(2025, 3, 4, 19), np.arange(10) * 1.25)


def written(times, pattern):
    return [time.strftime(pattern) for time in times]


def hours_of(times):
    return [(time - times[0]).total_seconds() / 3600 for time in times]


def serial(time):
    return (time - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)


@pytest.fixture
def write(tmp_path):
    def write(columns):
        rows = [[*columns, *HEADERS]]
        for index, run in enumerate(RUNS):
            rows.append([*(cells[index] for cells in columns.values()), *run])
        path = tmp_path / "runs.csv"
        path.write_text("".join(";".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return path

    return write


def read(path, **options):
    return read_trial_runs(path, options, False)


def warnings_of(table):
    return "\n".join(note.message for note in table.notes)


def assert_quietly_read(path, times, **options):
    table = read(path, **options)
    assert warnings_of(table) == ""
    assert (table.runs.time - table.runs.time[0]) / 3600 == approx(hours_of(times), abs=1e-4)


def contract_speed(path):
    result = towtank.trials(path, current="iterative", conditions={"contract": {"power": 9000}})
    return result["contract"]["at_power"][0]["speed_knots"]


def test_the_second_morning_follows_the_first_afternoon(write):
    path = write({"date": written(TWO_DAYS, "%Y-%m-%d"), "time": written(TWO_DAYS, "%H:%M")})
    assert contract_speed(path) == approx((9000 / 2.9) ** (1 / 3), abs=0.01)


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%y-%m-%d", "%m/%d/%y"),
        *("%d-%b-%y", "%Y/%m/%d", "%d %B %Y", "%A, %B %d, %Y", "%d. März %Y", "%d-%b", "%d.%m."),
        *("%Y%m%d", "%d%m%y", "%d%b%Y", "%Y年%m月%d日", "%Y. %m. %d.", "%dth of March %Y"),
    ],
)
@pytest.mark.parametrize("has_own_column", [True, False])
def test_dates_are_read_in_any_usual_form(write, pattern, has_own_column):
    columns = {"Date/Time": written(TWO_DAYS, f"{pattern} %H:%M")}
    if has_own_column:
        columns = {"Date": written(TWO_DAYS, pattern), "Time": written(TWO_DAYS, "%H:%M")}
    assert_quietly_read(write(columns), TWO_DAYS)


@pytest.mark.parametrize(
    "pattern",
    [
        *("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S%p", "%H.%M", "%H,%M", "%H.%M.%S", "%H%M"),
        *("%H%M%S", "%Hh%M", "%H:%M UTC", "%H%MZ", "%H%M hrs", "%H.%M Uhr", "'%H:%M"),
    ],
)
@pytest.mark.parametrize("times", [ONE_DAY, ONE_NIGHT], ids=["day", "night"])
def test_times_are_read_in_any_usual_form(write, pattern, times):
    assert_quietly_read(write({"time": written(times, pattern)}), times)


@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%dT%H:%M:%S+01:00", "%Y%m%dT%H%M", "%d.%m.%Y %H.%M", "%H:%M %d/%m/%Y"]
)
@pytest.mark.parametrize("header", ["time", "date"])
def test_one_column_may_hold_the_date_and_the_time(write, header, pattern):
    assert_quietly_read(write({header: written(TWO_DAYS, pattern)}), TWO_DAYS)


@pytest.mark.parametrize("remark", ["(mid-run)", "(mid)", "(MET)", "(middle) [h:min]", "[hh:mm]"])
def test_a_remark_in_brackets_is_no_unit(write, remark):
    assert_quietly_read(write({f"Time {remark}": written(ONE_DAY, "%H:%M")}), ONE_DAY)


def test_a_date_may_stand_only_on_the_first_row_of_its_day(write):
    dates = ["4.3.2025", *[""] * 5, "5.3.2025", *[""] * 3]
    times = written(TWO_DAYS, "%H:%M")
    assert_quietly_read(write({"date": dates, "time": times}), TWO_DAYS)
    joined = [f"{date} {time}" for date, time in zip(dates, times, strict=True)]
    assert_quietly_read(write({"time": joined}), TWO_DAYS)
    night = {"date": ["4.3.2025", *[""] * 9], "time": written(ONE_NIGHT, "%H:%M")}
    assert_quietly_read(write(night), ONE_NIGHT)


def test_numbers_are_read_as_a_spreadsheet_means_them(write):
    serials = [serial(time) for time in TWO_DAYS]
    days = [int(number) for number in serials]
    hours = [time.hour + time.minute / 60 for time in TWO_DAYS]
    for columns in (
        {"time": serials},
        {"date": serials},
        {"date": days, "time": [number % 1 for number in serials]},
        {"date": days, "time": [100 * time.hour + time.minute for time in TWO_DAYS]},
        {"day": [time.day - 3 for time in TWO_DAYS], "time [h]": hours},
        {"date": days, "time [h]": hours_of(TWO_DAYS)},
    ):
        assert_quietly_read(write(columns), TWO_DAYS)
    minutes = [60 * hour for hour in hours_of(TWO_DAYS)]
    assert_quietly_read(write({"time": minutes}), TWO_DAYS, units={"time": "min"})
    assert "has no unit" in warnings_of(read(write({"time": minutes})))


def test_hours_that_may_be_decimal_are_not_guessed_silently(write):
    without_zeros = [float(text) for text in written(ONE_DAY, "%H.%M")]
    assert "is read as hours and minutes" in warnings_of(read(write({"time": without_zeros})))
    assert_quietly_read(write({"time [hh.mm]": without_zeros}), ONE_DAY)
    with_zeros = written(ONE_DAY, "%H.%M")
    assert "is read as decimal hours" in warnings_of(read(write({"time [h]": with_zeros})))


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("form", ["one column", "two columns", "past 24 h", "[h]:mm"])
def test_a_workbooks_date_and_time_cells_are_read(tmp_path, form, date_1904):
    days = [serial(time) - serial(dt.datetime(2025, 3, 4)) for time in ONE_NIGHT]
    columns = {
        "one column": {"time": (ONE_NIGHT, "dd/mm/yyyy hh:mm")},
        "two columns": {
            "date": ([time.date() for time in ONE_NIGHT], "d-mmm"),
            "time": ([day % 1 for day in days], "h:mm AM/PM"),
        },
        "past 24 h": {"time": (days, "hh:mm")},
        "[h]:mm": {"time": (days, "[h]:mm")},
    }[form]
    with xlsxwriter.Workbook(tmp_path / "runs.xlsx", {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADERS, *RUNS]):
            sheet.write_row(row, 2, cells)
        for index, (header, (cells, number_format)) in enumerate(columns.items()):
            sheet.write(0, index, header)
            sheet.write_column(1, index, cells, book.add_format({"num_format": number_format}))
    assert_quietly_read(tmp_path / "runs.xlsx", ONE_NIGHT)


def test_the_date_and_time_cells_of_an_ods_file_are_read(tmp_path):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, dt.time):
            span = f"{value:PT%HH%MM%SS}"
            return f'<table:table-cell office:value-type="time" office:time-value="{span}">'
        if isinstance(value, dt.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}">'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    rows = [["date", "time", *HEADERS]]
    rows += [[time.date(), time.time(), *run] for time, run in zip(TWO_DAYS, RUNS, strict=True)]
    table = ""
    for row in rows:
        cells = "".join(f"{cell(value)}</table:table-cell>" for value in row)
        table += f"<table:table-row>{cells}</table:table-row>"
    with zipfile.ZipFile(tmp_path / "runs.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="runs">{table}</table:table>')
    assert_quietly_read(tmp_path / "runs.ods", TWO_DAYS)


def test_day_and_month_are_not_guessed(write):
    times = [*TWO_DAYS[:6], *(time + dt.timedelta(days=7) for time in TWO_DAYS[6:])]
    cells = written(times, "%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"row 8.*'12/03/2025' may be 8 or 244 days from"):
        read(write({"time": cells}))
    assert_quietly_read(write({"time (dd/mm/yyyy hh:mm)": cells}), times)
    assert_quietly_read(write({"time": written(ONE_DAY, "%d/%m/%Y %H:%M")}), ONE_DAY)


@pytest.mark.parametrize(
    ("first", "second"), [("31-Dec", "1-Jan"), ("30.6.", "1.7."), ("31/12/24", "01/01/25")]
)
def test_a_trial_may_cross_the_end_of_a_month(write, first, second):
    columns = {"date": [first] * 6 + [second] * 4, "time": written(TWO_DAYS, "%H:%M")}
    assert_quietly_read(write(columns), TWO_DAYS)


def test_a_mistyped_date_is_named(write):
    dates = [*written(TWO_DAYS, "%d.%m.%y")[:9], "31.02.25"]
    path = write({"date": dates, "time": written(TWO_DAYS, "%H:%M")})
    with pytest.raises(InputError, match=r"row 11, column 'date': '31\.02\.25' cannot be read"):
        contract_speed(path)


def test_sister_ships_may_sail_months_apart(write):
    dates = ["04/03/2025"] * 2 + ["05/03/2025"] * 4 + ["09/10/2025"] * 4
    columns = {"ship": "AAAAAABBBB", "date": dates, "time": written(TWO_DAYS, "%H:%M")}
    table = read(write(columns))
    assert warnings_of(table) == ""
    assert table.runs.time[2] - table.runs.time[1] == 25.25 * 3600


def test_a_month_between_two_runs_is_named(write):
    table = read(write({"time": written(TWO_DAYS, "%Y-%d-%m %H:%M")}))
    assert "swapped the day and the month" in warnings_of(table)


@pytest.mark.parametrize("dates", [{}, {"date": ["2025-03-04", *[""] * 9]}])
def test_no_tide_is_fitted_to_a_second_day_without_its_date(write, dates):
    path = write({**dates, "time": written(TWO_DAYS, "%H:%M")})
    reason = "row 8, column 'time': '08:30' is not after '19:15' in row 7"
    assert reason in warnings_of(read(path))
    with pytest.raises(InputError, match=reason):
        contract_speed(path)


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("", "is empty"),
        ("noon", "'noon' is no time"),
        ("11:75", "'11:75' is no time"),
        ("11:40-11:50", "is no time"),
        ("09:00", "the time does not rise within setting '70 %'"),
    ],
)
def test_a_time_that_cannot_be_used_gives_its_reason(write, cell, reason):
    cells = written(ONE_DAY, "%H:%M")
    cells[3] = cell
    path = write({"time": cells})
    assert reason in warnings_of(read(path))
    with pytest.raises(InputError, match=f"row 5, column 'time': .*{reason}"):
        contract_speed(path)


@pytest.mark.parametrize("header", ["depth [m]", "wave_height [m]", "swell_period [s]"])
@pytest.mark.parametrize("cell", ["", "unknown"])
def test_any_optional_column_keeps_the_reason_why_it_is_unreadable(write, header, cell):
    runs = read(write({header: [5, 5, cell, *[5] * 7]})).runs
    with pytest.raises(InputError, match="row 4, column"):
        runs.column(header.split()[0])


def test_a_run_without_swell_needs_no_angle(write):
    heights = [0, 0, *[1] * 8]
    table = read(write({"swell_height [m]": heights, "swell_angle [deg]": ["", "-", *[90] * 8]}))
    assert warnings_of(table) == ""
    assert table.runs.column("swell_angle")[2:] == approx(np.pi / 2)
    runs = read(write({"swell_height [m]": heights, "swell_angle [deg]": [""] * 10})).runs
    with pytest.raises(InputError, match=r"row 4, column 'swell_angle \[deg\]': is empty"):
        runs.column("swell_angle")


def test_a_power_that_the_user_names_is_used_before_the_torque(write):
    path = write({"Q [kNm]": [run[4] / (4 * np.pi * run[3] / 60) for run in RUNS]})
    assert read(path).runs.P[0] == approx(2832e3)
    assert read(path, columns={"P_S": "P_S"}).runs.P[0] == approx(5664e3)


def test_a_power_beside_the_torque_is_passed_over_and_compared(write):
    torques = np.array([run[4] / (2 * np.pi * run[3] / 60) for run in RUNS])
    agreeing = read(write({"Q [kNm]": torques.round(1)}))
    assert agreeing.passed_over == ("P_S [kW]",)
    assert warnings_of(agreeing) == ""
    assert "P_S [kW]" in warnings_of(read(write({"Q [kNm]": torques / 2})))


def test_where_selects_a_trials_runs(write):
    columns = {"date": written(TWO_DAYS, "%d.%m.%Y"), "time": written(TWO_DAYS, "%H:%M")}
    path = write({**columns, "valid": ["no"] * 2 + ["yes"] * 8})
    assert_quietly_read(path, TWO_DAYS[2:], where={"valid": "yes"})
    assert_quietly_read(path, TWO_DAYS[6:], where={"date": "05.03.2025"})


def test_runs_at_two_draughts_are_refused_until_one_is_selected(write):
    path = write({"draught [m]": [7.5] * 6 + [12] * 4})
    with pytest.raises(InputError, match="draught"):
        read(path)
    assert len(read(path, where={"draught": 12}).runs.V) == 4
