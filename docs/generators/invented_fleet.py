"""Write the bundled example invented_fleet."""

import csv

from pages import ROOT, use_test_helpers

use_test_helpers()

from planted import planted_fleet  # noqa: E402

FOLDER = ROOT / "app/towtank/examples/invented_fleet"
NOTES = (
    "All invented. The trials follow the recipe ittc78_revised, with C_P 1.07, C_N 1.01 and 2 % of "
    "scatter between ships. They are no evidence for or against a method."
)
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


def write(name, rows):
    with (FOLDER / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        print("# Invented data", file=file)
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(
            {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()} for row in rows
        )


def particulars(case):
    waters = ("water", "resistance.water", "self_propulsion.water")
    return {
        "case": case.name,
        "scale": case.scale,
        **case.ship.model_dump(exclude_unset=True, exclude={"water"}),
        **{
            f"propeller.{key}": value
            for key, value in case.propeller.model_dump(exclude_unset=True).items()
        },
        **{f"{water}.temperature": 15 for water in waters},
        "open_water.reynolds_number": case.open_water.reynolds_number,
        "notes": NOTES,
    }


if __name__ == "__main__":
    fleet = planted_fleet(24, "ittc78_revised")
    FOLDER.mkdir(exist_ok=True)
    write("ships", [particulars(case) for case in fleet])
    for name, columns in COLUMNS.items():
        tables = {case.name: getattr(case, name).given() for case in fleet}
        write(
            name,
            [
                {"case": case}
                | {
                    f"{key} [{unit}]": float(table[key][run] * factor)
                    for key, (unit, factor) in columns.items()
                }
                for case, table in tables.items()
                for run in range(len(next(iter(table.values()))))
            ],
        )
