"""How a propeller's curves are shown."""

from towtank.output.view import Listing, Records, View, listing_of
from towtank_core.prediction.open_water import Diagram, OpenWaterResult

_MODEL_COLUMNS = {
    "J": ("J", ".2f"),
    "KT": ("K_T", ".4f"),
    "KQ": ("K_Q", ".5f"),
    "eta_O": ("η_O", ".4f"),
}
_SHIP_COLUMNS = {
    "ship_KT": ("ship\nK_T", ".4f"),
    "ship_KQ": ("ship\nK_Q", ".5f"),
    "ship_eta_O": ("ship\nη_O", ".4f"),
}


def open_water_view(result: OpenWaterResult) -> View:
    records = _curve_records(result.model, result.ship)
    columns = _MODEL_COLUMNS | _SHIP_COLUMNS if result.ship else _MODEL_COLUMNS
    peaks = _peak_sentences(result)
    blocks: list[Listing | str] = []
    if peaks:
        blocks.append("\n".join(peaks))
    blocks.append(listing_of("Faired curves", records, columns))
    return View(result.to_dict(), {"curves": records}, blocks, result.notes, peaks)


def _curve_records(model: Diagram, ship: Diagram | None) -> Records:
    if ship is None:
        return [point.to_dict() for point in model.points]
    return [
        {
            **model_point.to_dict(),
            "ship_KT": ship_point.kt,
            "ship_KQ": ship_point.kq,
            "ship_eta_O": ship_point.efficiency,
        }
        for model_point, ship_point in zip(model.points, ship.points, strict=True)
    ]


def _peak_sentences(result: OpenWaterResult) -> list[str]:
    estimator = result.test.estimator
    model_label = f"Estimated by {estimator}" if estimator else "Model"
    peaks = {model_label: result.model.peak}
    if result.ship:
        peaks[f"Ship, by propeller_scaling={result.propeller_scaling}"] = result.ship.peak
    return [
        f"{label}: η_O peaks at {peak.efficiency:.4f}, at J = {peak.j:.3f}."
        for label, peak in peaks.items()
        if peak
    ]
