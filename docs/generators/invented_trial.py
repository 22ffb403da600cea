"""Write the tables of the bundled example invented_trial."""

import numpy as np

from pages import ROOT, use_test_helpers

use_test_helpers()

from sailed import Day, ballast_case  # noqa: E402

FOLDER = ROOT / "app/towtank/examples/invented_trial"
UNITS = {"V": "m/s", "R": "N", "n": "1/s", "T": "N", "Q": "Nm", "F": "N"}


def write_model_tests() -> None:
    for name, table in ballast_case().tables().items():
        columns = table.given()
        headers = ",".join(f"{key} [{UNITS.get(key, '-')}]" for key in columns)
        np.savetxt(
            FOLDER / f"{name}.csv",
            np.column_stack(list(columns.values())),
            fmt="%.6g",
            delimiter=",",
            header=f"# Invented data\n{headers}",
            comments="",
        )


if __name__ == "__main__":
    (FOLDER / "runs.csv").write_text(Day().table(), "utf-8")
    write_model_tests()
