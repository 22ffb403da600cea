"""Studies as files: `towtank.save_study` and `towtank.load_study`."""

import io
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from towtank.output.files import write_whole
from towtank.output.formats import as_csv, as_xlsx
from towtank.output.views.study_sheets import study_sheets
from towtank.readers.cells.text import read_bytes
from towtank_core import InputError
from towtank_core.errors import check_format
from towtank_core.study.export.dataset import STUDY_FORMAT
from towtank_core.study.result import Study, tables_of

if TYPE_CHECKING:
    import xarray

_MAX_STUDY_BYTES = 2_000_000_000
_ORIGINAL_NAME = "original_name"


def as_netcdf(study: Study) -> bytes:
    return bytes(_with_ascii_names(study.to_xarray()).to_netcdf(engine="scipy"))


def _with_ascii_names(dataset: "xarray.Dataset") -> "xarray.Dataset":
    """Escape the names that scipy's NetCDF writer cannot encode, and keep them in an attribute.

    Such a name comes from a plugin's option, which may be any Python identifier.
    """
    for name in [str(name) for name in dataset.variables]:
        if not name.isascii():
            # "+" is allowed in NetCDF but not in an identifier, so no other name is the same.
            escaped = "".join(
                letter if letter.isascii() else f"U+{ord(letter):04X}" for letter in name
            )
            dataset = dataset.rename_vars({name: escaped})
            dataset[escaped].attrs[_ORIGINAL_NAME] = name
    return dataset


def _with_original_names(dataset: "xarray.Dataset") -> "xarray.Dataset":
    original_names = {}
    for name, variable in dataset.variables.items():
        if _ORIGINAL_NAME in variable.attrs:
            original_names[name] = variable.attrs.pop(_ORIGINAL_NAME)
    return dataset.rename_vars(original_names)


def save_study(study: Study, path: str | PathLike[str]) -> None:
    """Write NetCDF (.nc) with the whole grid, or CSV or xlsx with the whole ranking."""
    path = Path(path)
    ending = path.suffix.casefold()
    if ending == ".nc":
        write_whole(path, as_netcdf(study))
    elif ending in (".csv", ".xlsx"):
        sheets = study_sheets(
            study, study.to_dict(top=1), tables_of(study).ranking_columns(0, "raw")
        )
        first_sheet = next(iter(sheets.values()))
        write_whole(path, as_xlsx(sheets) if ending == ".xlsx" else as_csv(first_sheet))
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
    return _with_original_names(dataset)
