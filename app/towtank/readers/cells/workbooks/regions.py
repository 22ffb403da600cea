"""Groups of cells that lie far apart on one sheet.

calamine holds the whole rectangle round a sheet's cells in memory. A stray letter in the last cell
would make that 17 billion cells. So only one group is read, and the user is told of the others.
"""

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from towtank.readers.cells.addresses import Area, cell_address
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Indices

FAR_ROWS = 10_000
FAR_COLUMNS = 500
_MAX_CELLS = 50_000_000
_TOP, _LEFT, _BOTTOM, _RIGHT = range(4)


@attrs.frozen
class Region:
    """The group of cells that is read.

    Attributes:
        area: The rectangle round the group. No other cell with content lies in it.
        is_whole_sheet: Whether the sheet has no other group.
        distant_count: How many cells of the other groups the user asked for, and does not get.
        first_distant_cell: The address of the first of those.
    """

    area: Area
    is_whole_sheet: bool = True
    distant_count: int = 0
    first_distant_cell: str = ""


def choose_region(sheet_name: str, filled: NDArray[np.int64], wanted: Area) -> Region | None:
    """The first group in the wanted area that could be a table. None for an empty sheet.

    Each row of `filled` is the area of a cell with content, or of a repeated one.
    """
    if len(filled) == 0:
        return None
    groups = list(_groups(filled))
    areas = [_area_round(filled[group]) for group in groups]
    chosen = max(range(len(groups)), key=lambda index: _merit(areas[index], wanted))
    area = areas[chosen]
    if area.cell_count > _MAX_CELLS:
        raise InputError(
            f"sheet '{sheet_name}' spans over {_MAX_CELLS // 10**6} million cells, as far as "
            f"{cell_address(area.bottom, area.right)}; save the one table as CSV"
        )
    if len(groups) == 1:
        return Region(area)

    others = [Area(*bounds) for bounds in np.delete(filled, groups[chosen], axis=0).tolist()]
    distant = [other for other in others if other.overlaps(wanted)]
    if not distant:
        return Region(area, is_whole_sheet=False)
    return Region(
        area,
        is_whole_sheet=False,
        distant_count=sum(other.cell_count for other in distant),
        first_distant_cell=cell_address(distant[0].top, distant[0].left),
    )


def _merit(area: Area, wanted: Area) -> tuple[bool, bool]:
    could_be_a_table = area.bottom > area.top and area.right > area.left
    return area.overlaps(wanted), could_be_a_table


def _area_round(filled: NDArray[np.int64]) -> Area:
    top, left, _, _ = filled.min(axis=0).tolist()
    _, _, bottom, right = filled.max(axis=0).tolist()
    return Area(top, left, bottom, right)


def _groups(filled: NDArray[np.int64]) -> Iterator[Indices]:
    """The indices into `filled` of each group, from the top down and from left to right."""
    for band in _split_at_gaps(filled[:, _TOP], filled[:, _BOTTOM], FAR_ROWS):
        for group in _split_at_gaps(filled[band, _LEFT], filled[band, _RIGHT], FAR_COLUMNS):
            yield band[group]


def _split_at_gaps(firsts: NDArray[np.int64], lasts: NDArray[np.int64], gap: int) -> list[Indices]:
    """Sort intervals into groups that are over `gap` apart, and give the indices of each."""
    order = np.argsort(firsts, kind="stable")
    furthest_so_far = np.maximum.accumulate(lasts[order])
    follows_a_gap = firsts[order][1:] - furthest_so_far[:-1] > gap
    return np.split(order, np.flatnonzero(follows_a_gap) + 1)
