"""Arguments and options that several commands share."""

from enum import Enum, StrEnum, auto
from pathlib import Path
from typing import Annotated, Any

import typer


class Role(Enum):
    """What a command does with the file that an argument names.

    It reads a CASE or a TRIAL with the files that they name, and a READ file alone. It writes the
    others; SAVED is a recipe.
    """

    CASE = auto()
    TRIAL = auto()
    READ = auto()
    OUTPUT = auto()
    PLOT = auto()
    REPORT = auto()
    SAVED = auto()


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"
    netcdf = "netcdf"


class Power(StrEnum):
    P_D = "P_D"
    P_S = "P_S"
    P_B = "P_B"


_CASE_HELP = "A case file, its folder, or a bundled example's name."
CaseName = Annotated[str, typer.Argument(metavar="CASE", help=_CASE_HELP), Role.CASE]
CaseNames = Annotated[
    list[str],
    typer.Argument(metavar="CASE...", help=f"{_CASE_HELP} Or a fleet's workbook or folder."),
    Role.CASE,
]
RecipeName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE", help="A named recipe or a TOML file; by default the case's, or ittc78."
    ),
    Role.READ,
]
Uses = Annotated[
    list[str] | None,
    typer.Option(metavar="STAGE=METHOD[:option=value]", help="Do a stage another way. Repeatable."),
]
Speeds = Annotated[str | None, typer.Option(metavar="14,15.5", help="Ship speeds in knots.")]
OutputFormat = Annotated[
    Format | None, typer.Option("--format", help="By default a table, or what FILE's ending says.")
]
OutputFile = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write the result here."),
    Role.OUTPUT,
]
TableName = Annotated[
    str | None,
    typer.Option(
        "--table", metavar="NAME", help="Write only this sheet of the workbook, as CSV or xlsx."
    ),
]
Plugins = Annotated[
    list[Path] | None, typer.Option(metavar="FILE.py", help="Load a loose plugin file. Repeatable.")
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw it as PNG, SVG or PDF."), Role.PLOT
]
Template = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help="The report's house template."), Role.READ
]
Logo = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The report's logo: PNG, JPEG or SVG."),
    Role.READ,
]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write an offline report."), Role.REPORT
]
SavedRecipe = Annotated[
    Path | None, typer.Option(metavar="RECIPE.toml", help="Save the resulting recipe."), Role.SAVED
]

Table = dict[str, Any]
"""The keys of a table section, which the reader validates. They come from the flags below."""

Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="KEY=HEADER", help="Read a key from this header."),
]
Units = Annotated[
    list[str] | None, typer.Option("--unit", metavar="KEY=UNIT", help="Supply or override a unit.")
]
SheetName = Annotated[str | None, typer.Option("--sheet", help="The workbook's sheet.")]
CellRange = Annotated[
    str | None, typer.Option("--range", metavar="B10:C21", help="The table's cells.")
]
DecimalMark = Annotated[
    str | None, typer.Option("--decimal", metavar=".|,", help="The decimal mark.")
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where", metavar="HEADER=VALUE", help="Read only the rows with this value. Repeatable."
    ),
]
Remarks = Annotated[
    list[str] | None,
    typer.Option("--remark", metavar="HEADER", help="This column is only a remark. Repeatable."),
]
SpectrumName = Annotated[
    str, typer.Option(metavar="ittc|jonswap|FILE", help="The sea's spectrum."), Role.READ
]
Gamma = Annotated[float | None, typer.Option(help="JONSWAP's peak enhancement; 3.3 by default.")]


GroupLabel = Annotated[
    str | None, typer.Option(metavar="LABEL", help="Give C_P and C_N for each value of this label.")
]
Excluded = Annotated[
    list[str] | None, typer.Option(metavar="CASE", help="Leave out a case or a hull. Repeatable.")
]
