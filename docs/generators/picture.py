"""Draw the README's picture: the verdict on two stages of the bundled archive, and its trend."""

import towtank
from pages import ROOT
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.study import factor_panels, support_panels

if __name__ == "__main__":
    verdict = towtank.compare("invented_archive").verdict
    stages = {stage: verdict.stages[stage] for stage in ("correlation", "wake_scaling")}
    panels = [*support_panels(stages, verdict.best.recipe), factor_panels(verdict)[0]]
    write_figure(ROOT / "docs/verdict.png", panels, f"An invented archive of {verdict.hulls} hulls")
