"""`towtank.correlate`: a model's manoeuvring or seakeeping beside the ship's."""

from towtank.readers.cells.text import file_provenance
from towtank.readers.motions.figures import FigureSource, read_figures
from towtank_motions.correlation import (
    CorrelationDict,
    ModelAgainstShip,
    differences,
    unmatched_warnings,
)


def correlate(model: FigureSource, ship: FigureSource) -> CorrelationDict:
    """A model's results beside the ship's, both at ship scale, with the differences.

    Each is a result of `manoeuvre`, `seakeeping` or `wave_statistics`, its JSON file, or a table
    with a column for each figure. A table's rows of one `condition` are averaged.
    """
    return model_against_ship(model, ship).to_dict()


def model_against_ship(model: FigureSource, ship: FigureSource) -> ModelAgainstShip:
    model_figures = read_figures(model, "model")
    ship_figures = read_figures(ship, "ship")
    unmatched = unmatched_warnings(model_figures.values, ship_figures.values)
    return ModelAgainstShip(
        differences=differences(model_figures, ship_figures),
        warnings=[*model_figures.warnings, *ship_figures.warnings, *unmatched],
        provenance=file_provenance(model, ship),
    )
