"""Draw the README's picture: the verdict on the bundled fleet, for two of its stages."""

import towtank
from pages import ROOT
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.study import strip_panel, support_panel

if __name__ == "__main__":
    study = towtank.compare("invented_fleet")
    stages = {stage: study.verdict.stages[stage] for stage in ("form_factor", "wake_scaling")}
    panels = [support_panel(stages), strip_panel(study, "power")]
    write_figure(ROOT / "docs/verdict.png", panels, "An invented fleet of 24 ships")
