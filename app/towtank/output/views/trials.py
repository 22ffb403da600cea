"""How `trials` and `score` are shown."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any

from towtank.api.trials import POWER_KEYS
from towtank.output.view import Listing, Records, View, introduce, listing_of, notices_of
from towtank.output.views.prediction import score_listing

_Document = dict[str, Any]
_RUN = {"ship": ("ship", "s"), "setting": ("setting", "s")}
_MEASURED = {
    "time_h": ("time\n[h]", ".2f"),
    "ground_speed_knots": ("V_G\n[kn]", ".2f"),
    "measured_power_kW": ("power\n[kW]", ".1f"),
    "measured_rpm": ("n\n[rpm]", ".2f"),
    "true_wind_speed_m_s": ("true wind\n[m/s]", ".1f"),
    "wind_resistance_kN": ("wind\n[kN]", "+.1f"),
    "wave_resistance_kN": ("waves\n[kN]", "+.1f"),
    "water_resistance_kN": ("water\n[kN]", "+.1f"),
}
_CORRECTED = {
    "current_knots": ("current\n[kn]", "+.2f"),
    "depth_speed_correction_knots": ("depth\n[kn]", "+.2f"),
    "load_power_correction_kW": ("load\n[kW]", "+.1f"),
    "depth_power_correction_kW": ("depth\n[kW]", "+.1f"),
    "displacement_power_correction_kW": ("displ.\n[kW]", "+.1f"),
    "rpm_correction": ("all\n[rpm]", "+.2f"),
    "speed_knots": ("ideal:\nV [kn]", ".3f"),
    "power_kW": ("power\n[kW]", ".1f"),
    "rpm": ("n\n[rpm]", ".2f"),
}
_SYMBOLS = {
    "eta_d": "η_D",
    "xi_p": "ξ_P",
    "xi_n": "ξ_n",
    "xi_v": "ξ_V",
    "xi_v_at_equal_power": "ξ_V at equal power",
}


def _filled(rows: Records, columns: Mapping[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    return {key: column for key, column in columns.items() if any(row.get(key) for row in rows)}


def _answer(document: _Document) -> Iterator[str]:
    contract = document["contract"]
    for one in contract["at_power"] if contract else ():
        margin = f", with a sea margin of {100 * one['sea_margin']:g} %" * bool(one["sea_margin"])
        draught = "the contract's" if contract["case"] else "the trial's"
        yield (
            f"At {draught} draught and a {one['power_kind']} of {one['power_kW']:,g} kW{margin}, "
            f"{one['ship'] or 'the ship'} makes {one['speed_knots']:.2f} kn."
        )


def _how(document: _Document) -> Iterator[str]:
    methods, runs = document["methods"], document["runs"]
    yield f"Methods: {', '.join(f'{stage}={name}' for stage, name in methods.items())}."
    by_source: dict[str, list[str]] = {}
    for key, source in document["load_sources"].items():
        mean = fmean(run[key] for run in runs)
        by_source.setdefault(source, []).append(f"{_SYMBOLS[key]} {mean:.3f}")
    if by_source:
        yield (
            "; ".join(f"{', '.join(own)} from {source}" for source, own in by_source.items()) + "."
        )
    if offsets := document["residual_torque_Nm"]:
        yield f"Residual torque taken off each shaft: {', '.join(f'{q:.4g}' for q in offsets)} Nm."


def trials_view(document: _Document) -> View:
    kind, runs, contract = document["power_kind"], document["runs"], document["contract"]
    columns = _RUN | {
        "runs": ("runs", "d"),
        "speed_knots": ("V [kn]", ".3f"),
        POWER_KEYS[kind]: (f"{kind} [kW]", ".2f"),
        "rpm": ("n [rpm]", ".2f"),
    }

    def listing(title: str, rows: Records, caption: str = "") -> Listing:
        return listing_of(title, rows, _filled(rows, columns), caption)

    def table(rows: Records) -> Records:
        """Under the headers that [trials] reads."""
        return [
            {header: row[key] for key, (header, _) in _filled(rows, columns).items()}
            for row in rows
        ]

    described = [document["trial"]] * bool(document["trial"]["notes"]) + document["cases"]
    context = list(dict.fromkeys(map(introduce, described)))
    blocks: list[Listing | str] = [*filter(None, ["\n".join(_answer(document))])]
    blocks.append(
        listing("Each setting, corrected", document["settings"], "\n".join(_how(document)))
    )
    sheets = {"trials": table(document["points"]), "faired": document["faired"], "runs": runs}
    if contract and contract["case"]:
        blocks.append(listing(f"At the contract's draught: {contract['case']}", contract["points"]))
        sheets["contract"] = table(contract["points"])
    if contract and contract["at_power"]:
        sheets["at power"] = contract["at_power"]
    blocks += [listing("Faired", document["faired"])] if document["faired"] else []
    blocks += [
        listing_of(title, runs, _filled(runs, _RUN | own), caption)
        for title, own, caption in (
            ("The runs, and what the day added to their resistance", _MEASURED, ""),
            ("Their corrections", _CORRECTED, "The current is along the first heading."),
        )
    ]
    return View(document, sheets, [*blocks, *context], notices_of(document), context)


def score_view(document: dict[str, Any]) -> View:
    scores = document["scores"]
    rows = [{"method": score["method"], **point} for score in scores for point in score["points"]]
    left_out = [
        f"warning (data_quality): {score['method']}: the trial point at {point['speed_knots']:.2f} "
        f"kn is left out: {point['reason']}"
        for score in scores
        for point in score["left_out"]
    ]
    blocks = [score_listing(score["method"], score) for score in scores]
    return View(document, {"scores": rows}, blocks, [*notices_of(document), *left_out])
