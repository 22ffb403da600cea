"""Studies as files: `towtank.save_study` and `towtank.load_study`."""

import io
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from towtank.output.files import write_whole
from towtank.output.formats import as_csv, as_xlsx
from towtank.output.views.study import study_sheets
from towtank.readers.cells.text import read_bytes
from towtank_core import InputError
from towtank_core.errors import check_format
from towtank_core.study.dataset import STUDY_FORMAT
from towtank_core.study.result import Study, ranking_rows

if TYPE_CHECKING:
    import xarray

_MAX_STUDY_BYTES = 2_000_000_000


def as_netcdf(study: Study) -> bytes:
    return bytes(study.to_xarray().to_netcdf(engine="scipy"))


def save_study(study: Study, path: str | PathLike[str]) -> None:
    """Write NetCDF (.nc) with the whole grid, or CSV or xlsx with the whole ranking."""
    path = Path(path)
    ending = path.suffix.casefold()
    if ending == ".nc":
        write_whole(path, as_netcdf(study))
    elif ending in (".csv", ".xlsx"):
        sheets = study_sheets(study.to_dict(top=1), ranking_rows(study, 0, "raw"))
        write_whole(
            path, as_xlsx(sheets) if ending == ".xlsx" else as_csv(next(iter(sheets.values())))
        )
    else:
        raise InputError(f"{path}: end the name in .nc, .csv or .xlsx")


def load_study(path: str | PathLike[str]) -> "xarray.Dataset":
    """The Dataset of a study that was saved as NetCDF."""
    import xarray

    content = io.BytesIO(read_bytes(Path(path), _MAX_STUDY_BYTES))
    try:
        dataset = xarray.load_dataset(content, engine="scipy")
        check_format(int(dataset.attrs["format"]), STUDY_FORMAT)
    except InputError as error:
        raise error.within(path) from None
    except (IndexError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path}: is not a study saved as NetCDF; write one with -o FILE.nc"
        ) from None
    return dataset
