"""Draw the README's picture: the verdict on the bundled fleet, for two of its stages."""

import towtank
from pages import ROOT
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.study import verdict_panels

if __name__ == "__main__":
    document = towtank.compare("invented_fleet").to_dict()
    stages = document["verdict"]["stages"]
    document["verdict"]["stages"] = {name: stages[name] for name in ("form_factor", "wake_scaling")}
    write_figure(
        ROOT / "docs/verdict.png", verdict_panels(document), "An invented fleet of 24 ships"
    )
