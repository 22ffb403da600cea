"""How a propeller's curves are shown."""

from typing import Any

from towtank.output.view import Listing, View, listing_of, notices_of


def open_water_view(document: dict[str, Any]) -> View:
    ship, own = (
        document["ship"],
        f"Estimated by {document['estimator']}" if document["estimator"] else "Model",
    )
    rows = [dict(point) for point in document["points"]]
    columns = {
        "J": ("J", ".2f"),
        "KT": ("K_T", ".4f"),
        "KQ": ("K_Q", ".5f"),
        "eta_O": ("η_O", ".4f"),
    }
    peaks = {own: document["peak"]}
    if ship:
        for row, point in zip(rows, ship["points"], strict=True):
            row |= {f"ship_{key}": value for key, value in point.items() if key != "J"}
        columns |= {
            f"ship_{key}": (f"ship\n{name}", style)
            for key, (name, style) in columns.items()
            if key != "J"
        }
        peaks[f"Ship, by propeller_scaling={ship['propeller_scaling']}"] = ship["peak"]
    lead = [
        f"{name}: η_O peaks at {peak['eta_O']:.4f}, at J = {peak['J']:.3f}."
        for name, peak in peaks.items()
        if peak
    ]
    blocks: list[Listing | str] = [
        *["\n".join(lead)] * bool(lead),
        listing_of("Faired curves", rows, columns),
    ]
    return View(document, {"curves": rows}, blocks, notices_of(document), lead)
