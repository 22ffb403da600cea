"""Write the tables of the bundled example invented_trial."""

import numpy as np

from pages import ROOT, use_test_helpers

use_test_helpers()

from sailed import Day, ballast_case  # noqa: E402

FOLDER = ROOT / "app/towtank/examples/invented_trial"
UNITS = {"V": "m/s", "R": "N", "n": "1/s", "T": "N", "Q": "Nm", "F": "N"}

if __name__ == "__main__":
    (FOLDER / "runs.csv").write_text(Day().table(), "utf-8")
    for name, table in ballast_case().tables().items():
        header = ",".join(f"{key} [{UNITS.get(key, '-')}]" for key in table.given())
        rows = np.transpose(list(table.given().values()))
        np.savetxt(
            FOLDER / f"{name}.csv",
            rows,
            "%.6g",
            ",",
            header=f"# Invented data\n{header}",
            comments="",
        )
