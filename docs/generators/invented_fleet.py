"""Write the bundled examples invented_fleet and invented_archive."""

import csv

from pages import ROOT, use_test_helpers

use_test_helpers()

from archives import Archive, planted_archive, without_low_speeds  # noqa: E402
from helpers import changed  # noqa: E402
from planted import planted_fleet  # noqa: E402

EXAMPLES = ROOT / "app/towtank/examples"
FLEET_NOTES = (
    "All invented. The trials follow the recipe ittc78_revised, with C_P 1.07, C_N 1.01 and 2 % of "
    "scatter between ships. They are no evidence for or against a method."
)
ARCHIVE_NOTES = (
    "All invented, with noisy model tests. The trials follow ittc78_revised with 3 % of scatter. "
    "C_P is 1.07 at 210 m and ln C_P falls by 0.12 for each unit of ln L. One trial is 20 % high. "
    "They are no evidence for or against a method."
)
ARCHIVE = Archive(length_slope=-0.12, two_draughts=0.15, ballast_bias=0, sisters=0.12)
COLUMNS = {
    "resistance": {"V": ("m/s", 1), "R": ("N", 1)},
    "open_water": {"J": ("-", 1), "KT": ("-", 1), "KQ": ("-", 1)},
    "self_propulsion": {
        "V": ("m/s", 1),
        "n": ("1/s", 1),
        "T": ("N", 1),
        "Q": ("Nm", 1),
        "F": ("N", 1),
    },
    "trials": {"V": ("kn", 3600 / 1852), "P_D": ("kW", 1e-3), "n": ("rpm", 60)},
}


def write(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        print("# Invented data", file=file)
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(
            {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()} for row in rows
        )


def particulars(case, notes):
    waters = ("water", "resistance.water", "self_propulsion.water")
    return {
        "case": case.name,
        **({"hull": case.hull_name} if case.hull_name else {}),
        **case.labels,
        "scale": case.scale,
        **case.ship.model_dump(exclude_unset=True, exclude={"water"}),
        **{
            f"propeller.{key}": value
            for key, value in case.propeller.model_dump(exclude_unset=True).items()
        },
        **{f"{water}.temperature": 15 for water in waters},
        "open_water.reynolds_number": case.open_water.reynolds_number,
        "notes": notes,
    }


def runs(case, section):
    table = getattr(case, section).given()
    rows = [{"case": case.name} for _ in next(iter(table.values()))]
    for key, (unit, factor) in COLUMNS[section].items():
        for run, row in enumerate(rows):
            row[f"{key} [{unit}]"] = float(table[key][run] * factor) if key in table else ""
    return rows


def write_fleet(name, cases, notes):
    folder = EXAMPLES / name
    folder.mkdir(exist_ok=True)
    write(folder / "ships.csv", [particulars(case, notes) for case in cases])
    for section in COLUMNS:
        rows = []
        for case in cases:
            rows += runs(case, section)
        write(folder / f"{section}.csv", rows)


def untidy_archive():
    """24 hulls. One trial is bad, some give no rpm, and two fast ships lack low-speed runs."""
    cases = planted_archive(24, ARCHIVE, seed=2)
    single = [number for number, case in enumerate(cases) if case.name == case.hull_name]
    cases[single[6]] = changed(cases[single[6]], "trials", P_D=1.2 * cases[single[6]].trials.P_D)
    for number in single[2::7]:
        cases[number] = changed(cases[number], "trials", n=None)
    for number in sorted(single, key=lambda number: cases[number].hull.block_coefficient)[:2]:
        cases[number] = without_low_speeds(cases[number])
    return cases


if __name__ == "__main__":
    write_fleet("invented_fleet", planted_fleet(24, "ittc78_revised"), FLEET_NOTES)
    write_fleet("invented_archive", untidy_archive(), ARCHIVE_NOTES)
