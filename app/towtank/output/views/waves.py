"""How the power in waves is shown, as predicted and as measured on a trial."""

from towtank.output.formats import flattened
from towtank.output.view import Listing, Records, View, introduce, listing_of
from towtank.output.views.prediction import describe_methods
from towtank_core.prediction.provenance import describe_case
from towtank_core.prediction.wave_result import PowerInWaves
from towtank_core.trials.added_power import AddedPower
from towtank_core.waves.spectra import PERIOD_SYMBOLS

_RESPONSE_IN_TAILS = {"hold": "keeps its end values", "zero": "is zero"}


def waves_view(result: PowerInWaves) -> View:
    points = [point.to_dict() for point in result.points]
    columns = {
        "speed_knots": ("V\n[kn]", ".2f"),
        "hs_m": ("H_s\n[m]", ".2f"),
        f"{result.period_kind}_s": (f"{PERIOD_SYMBOLS[result.period_kind]}\n[s]", ".2f"),
        "method": ("method", "s"),
        "power_increase_kW": ("δP_D\n[kW]", ".1f"),
        "delivered_power_kW": ("P_D\n[kW]", ".1f"),
        "torque_kNm": ("Q\n[kNm]", ".1f"),
        "rpm": ("n\n[rpm]", ".2f"),
        "energy_outside": ("outside\n[%]", "%"),
    }
    caption = (
        f"Spectrum: {result.spectrum}. Outside: the share of the sea's energy beyond the "
        f"tested frequencies, where the response {_RESPONSE_IN_TAILS[result.tails]}."
    )
    context = [
        introduce(describe_case(result.case)),
        f"Calm water: {describe_methods(result.recipe)}",
    ]

    blocks: list[Listing | str] = [*context, listing_of("Power in waves", points, columns, caption)]
    if result.not_applicable:
        rows = [[excluded.method, excluded.reason] for excluded in result.not_applicable]
        blocks.append(Listing("Not applicable", ["", ""], rows, align="ll"))
    failures = [f"method failed: {failure.method}: {failure.reason}" for failure in result.failures]
    sheets: dict[str, Records] = {"points": points, "about": flattened(result.provenance)}
    return View(result.to_dict(), sheets, blocks, [*failures, *result.warnings], context)


def trial_in_waves_view(result: AddedPower) -> View:
    points = [run.to_dict() for run in result.runs]
    columns = {
        "heading": ("run", "s"),
        "speed_knots": ("V\n[kn]", ".2f"),
        "power_kW": (f"{result.power_kind} in\nwaves [kW]", ".2f"),
        "calm_power_kW": ("in calm\nwater [kW]", ".2f"),
        "power_increase_kW": ("increase\n[kW]", ".2f"),
        "share_of_power_in_waves": ("% of the power\nin waves", "%"),
        "share_of_calm_power": ("% of the calm-\nwater power", "%"),
    }
    listing = listing_of("Added power", points, columns)
    return View(result.to_dict(), {"points": points}, [listing], result.warnings)
