"""How manoeuvres, seakeeping and their correlation are shown."""

from typing import Any

from towtank.output.formats import flattened
from towtank.output.view import Listing, Records, View, listing_of, notices_of

_HEAD = ("format", "kind", "warnings", "provenance")
_UNITS = {
    "_deg_per_m": "deg/m",
    "_m_per_m": "m/m",
    "_rad_s": "rad/s",
    "_deg_s2": "deg/s²",
    "_deg_s": "deg/s",
    "_m_s2": "m/s²",
    "_m_s": "m/s",
    "_per_s": "1/s",
    "_deg": "deg",
    "_m": "m",
    "_s": "s",
}


def _in_words(key: str) -> str:
    """From "uncorrected.advance_m" to "uncorrected, advance [m]"."""
    parts, unit = [], ""
    for part in key.split("."):
        ending = next((ending for ending in _UNITS if part.endswith(ending)), "")
        unit = f" [{_UNITS[ending]}]" if ending else unit
        parts.append(part.removesuffix(ending).replace("_", " "))
    return ", ".join(parts) + unit


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def _side_by_side(title: str, records: Records, caption: str = "") -> Listing:
    headers = ["", *(f"{one['signal']} [{one['unit']}]" for one in records)]
    keys = [key for key in records[0] if key not in ("signal", "unit")]
    return Listing(
        title,
        headers,
        [[_in_words(k), *(_shown(one[k]) for one in records)] for k in keys],
        caption,
        "l",
    )


def figures_view(document: dict[str, Any]) -> View:
    """A manoeuvre, or the stability indices: a list of named figures."""
    cells = flattened({key: value for key, value in document.items() if key not in _HEAD})
    rows = [[_in_words(cell["key"]), _shown(cell["value"])] for cell in cells]
    title = (
        "Stability indices"
        if document["kind"] == "stability"
        else f"{document['kind'].capitalize()}, at ship scale"
    )
    record = {cell["key"].replace(".", "_"): cell["value"] for cell in cells}
    return View(
        document,
        {"figures": [record]},
        [Listing(title, ["", ""], rows, align="l")],
        notices_of(document),
    )


def record_view(document: dict[str, Any]) -> View:
    spectra = [
        {"signal": name, "omega_rad_s": omega, "density": density}
        for name, spectrum in document["spectra"].items()
        for omega, density in zip(*spectrum.values(), strict=True)
    ]
    caption = (
        "Heights are double amplitudes. The significant height is 4 √m₀; moments are in rad/s."
    )
    listing = _side_by_side("The record, at ship scale", document["signals"], caption)
    return View(
        document,
        {"signals": document["signals"], "spectra": spectra},
        [listing],
        notices_of(document),
    )


def response_view(document: dict[str, Any]) -> View:
    blocks: list[Listing | str] = []
    sheets: dict[str, Records] = {"motions": document["motions"], "rao": document["rao"]}
    if rows := document["rao"]:
        columns = {key: (_in_words(key).replace(" [", "\n["), ".4g") for key in rows[0]}
        blocks.append(listing_of("RAOs at ship scale, per metre of wave amplitude", rows, columns))
    if sea := document["sea"]:
        met = document["encounter_spectrum"]
        pairs = list(zip(*met.values(), strict=True))
        sheets["encounter"] = [dict(zip(met, pair, strict=True)) for pair in pairs]
        blocks.append(
            f"Sea: H_s {sea['hs_m']:.3g} m, T₁ {sea['t1_s']:.3g} s, T_z {sea['tz_s']:.3g} s, T_p "
            f"{sea['tp_s']:.3g} s. "
            f"At {document['speed_knots']:g} kn and {document['heading_deg']:g}° (180 is head "
            "seas), "
            f"the encounter spectrum peaks at {max(pairs, key=lambda pair: pair[1])[0]:.2f} rad/s."
        )
    if document["motions"]:
        blocks.append(
            _side_by_side(
                "Motions", document["motions"], "Velocities are per s, accelerations per s²."
            )
        )
    return View(
        document,
        {name: rows for name, rows in sheets.items() if rows},
        blocks,
        notices_of(document),
    )


def correlation_view(document: dict[str, Any]) -> View:
    rows = document["differences"]
    columns = {
        "condition": ("condition" * any(row["condition"] for row in rows), "s"),
        "quantity": ("", "s"),
        "model": ("model", ".5g"),
        "ship": ("ship", ".5g"),
        "difference": ("difference", "+.4g"),
        "relative_difference": ("[% of the ship's]", "+%"),
    }
    worded = [row | {"quantity": _in_words(row["quantity"])} for row in rows]
    listing = listing_of("Model against ship, at ship scale", worded, columns)
    return View(document, {"differences": rows}, [listing], notices_of(document))
