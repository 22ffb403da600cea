"""How manoeuvres, seakeeping and their correlation are shown."""

from collections.abc import Collection, Mapping

from towtank.output.formats import flattened
from towtank.output.view import Listing, ListingColumn, Records, View, tabulate
from towtank_core.waves.spectra import Spectrum
from towtank_motions.correlation import Difference, ModelAgainstShip
from towtank_motions.manoeuvring.manoeuvre import Manoeuvre
from towtank_motions.manoeuvring.stability import Stability
from towtank_motions.manoeuvring.turning import TRACK_FIGURES, TurningCircle
from towtank_motions.seakeeping.modes import unit_of
from towtank_motions.seakeeping.raos import Raos
from towtank_motions.seakeeping.response import Course, Seakeeping, SeaResponse
from towtank_motions.seakeeping.wave_record import WaveStatistics

# A figure is labelled by its JSON key, which ends with its unit. Longer endings come first.
_UNITS_BY_ENDING = {
    "_deg_s2": "deg/s²",
    "_deg_s": "deg/s",
    "_m_s2": "m/s²",
    "_m_s": "m/s",
    "_per_s": "1/s",
    "_deg": "deg",
    "_m": "m",
    "_s": "s",
}


def manoeuvre_view(manoeuvre: Manoeuvre) -> View:
    title = f"{manoeuvre.kind.capitalize()}, at ship scale"
    figures = manoeuvre.figures()
    uncorrected: list[str] = []
    if isinstance(manoeuvre.analysis, TurningCircle) and manoeuvre.analysis.corrected is None:
        uncorrected += TRACK_FIGURES
        uncorrected += [f"in_ship_lengths.{name}" for name in figures.get("in_ship_lengths", ())]
    return _list_of_figures(manoeuvre, title, figures, uncorrected)


def stability_view(stability: Stability) -> View:
    return _list_of_figures(stability, "Stability indices", stability.equation.to_dict())


def _list_of_figures(
    result: Manoeuvre | Stability,
    title: str,
    figures: Mapping[str, object],
    uncorrected: Collection[str] = (),
) -> View:
    """A line for each figure on the screen, and one row of all the figures in a sheet.

    `uncorrected` has the keys of the figures that lack their drift correction.
    """
    values = {row["key"]: row["value"] for row in flattened(figures)}
    lines = []
    for key, value in values.items():
        line = [_label(key), _cell(value)]
        if uncorrected:
            is_marked = key in uncorrected and value is not None
            line.append("not corrected for drift" if is_marked else "")
        lines.append(line)
    sheet_row = {key.replace(".", "_"): value for key, value in values.items()}
    align = "lrl" if uncorrected else "lr"
    listing = Listing(title, [""] * len(align), lines, align=align)
    return View(result.to_dict(), {"figures": [sheet_row]}, [listing], result.warnings)


def wave_statistics_view(statistics: WaveStatistics) -> View:
    signals = [signal.to_dict() for signal in statistics.signals]
    spectra = []
    for signal in statistics.signals:
        spectra += [{"signal": signal.name, **row} for row in _spectrum_rows(signal.spectrum)]
    caption = (
        "Heights are double amplitudes. The significant height is 4 √m₀; moments are in rad/s."
    )
    listing = _signals_side_by_side("The record, at ship scale", signals, caption)
    sheets: dict[str, Records] = {"signals": signals, "spectra": spectra}
    return View(statistics.to_dict(), sheets, [listing], statistics.warnings)


def seakeeping_view(seakeeping: Seakeeping) -> View:
    raos, response = seakeeping.raos, seakeeping.response
    motions = [motion.to_dict() for motion in response.motions] if response else []
    sheets: dict[str, Records] = {}
    blocks: list[Listing | str] = []
    if motions:
        sheets["motions"] = motions  # A CSV file holds the first sheet.
    if raos is not None:
        sheets["rao"] = raos.to_rows()
        blocks.append(_rao_listing(raos))
    if response is not None:
        sheets["encounter"] = _spectrum_rows(response.encounter_spectrum)
        blocks.append(_describe_sea(response, seakeeping.course))
    if motions:
        caption = "Velocities are per s, accelerations per s²."
        blocks.append(_signals_side_by_side("Motions", motions, caption))
    return View(seakeeping.to_dict(), sheets, blocks, seakeeping.warnings)


def _rao_listing(raos: Raos) -> Listing:
    headers = ["omega\n[rad/s]"]
    headers += [f"{motion}\n[{unit_of(motion)}/m]" for motion in raos.by_motion]
    rows = []
    for values in zip(raos.omega, *raos.by_motion.values(), strict=True):
        rows.append([f"{value:.4g}" for value in values])
    return Listing("RAOs at ship scale, per metre of wave amplitude", headers, rows)


def _describe_sea(response: SeaResponse, course: Course) -> str:
    sea, encountered = response.sea, response.encounter_spectrum
    peak = encountered.omega[encountered.density.argmax()]
    return (
        f"Sea: H_s {sea.height:.3g} m, T₁ {sea.t1:.3g} s, T_z {sea.tz:.3g} s, T_p {sea.tp:.3g} s. "
        f"At {course.speed:g} kn and {course.heading:g}° (180 is head seas), "
        f"the encounter spectrum peaks at {peak:.2f} rad/s."
    )


def correlation_view(correlation: ModelAgainstShip) -> View:
    differences = correlation.differences
    has_conditions = any(difference.condition for difference in differences)
    columns: list[ListingColumn[Difference]] = [
        ListingColumn("condition" if has_conditions else "", lambda row: row.condition),
        ListingColumn("", lambda row: _label(row.quantity)),
        ListingColumn("model", lambda row: row.model, ".5g"),
        ListingColumn("ship", lambda row: row.ship, ".5g"),
        ListingColumn("difference", lambda row: row.absolute, "+.4g"),
        ListingColumn("[% of the ship's]", lambda row: row.relative, "+%"),
    ]
    if any(_uncorrected_sides(difference) for difference in differences):
        columns.append(ListingColumn("not corrected\nfor drift", _uncorrected_sides))
    listing = tabulate("Model against ship, at ship scale", differences, columns)
    sheets = {"differences": [difference.to_dict() for difference in differences]}
    return View(correlation.to_dict(), sheets, [listing], correlation.warnings)


def _uncorrected_sides(difference: Difference) -> str:
    sides = {"model": difference.model_uncorrected, "ship": difference.ship_uncorrected}
    return ", ".join(side for side, is_uncorrected in sides.items() if is_uncorrected)


def _spectrum_rows(spectrum: Spectrum) -> Records:
    pairs = zip(spectrum.omega.tolist(), spectrum.density.tolist(), strict=True)
    return [{"omega_rad_s": omega, "density": density} for omega, density in pairs]


def _signals_side_by_side(title: str, signals: Records, caption: str) -> Listing:
    """A sheet turned on its side: a column for each signal, and a line for each figure."""
    headers = [f"{signal['signal']} [{signal['unit']}]" for signal in signals]
    lines = []
    for key in signals[0]:
        if key not in ("signal", "unit"):
            cells = [_cell(signal[key]) for signal in signals]
            lines.append([_label(key), *cells])
    return Listing(title, ["", *headers], lines, caption, align="l")


def _label(key: str) -> str:
    """From the key "uncorrected.advance_m" to the label "uncorrected, advance [m]"."""
    names = []
    unit = ""
    for name in key.split("."):
        for ending, ending_unit in _UNITS_BY_ENDING.items():
            if name.endswith(ending):
                name, unit = name.removesuffix(ending), ending_unit
                break
        names.append(name.replace("_", " "))
    words = ", ".join(names)
    return f"{words} [{unit}]" if unit else words


def _cell(value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.5g}"
    return str(value)
