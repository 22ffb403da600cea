"""Write docs/methods.md from what the built-in methods declare."""

import towtank
from pages import table, write_page
from towtank.output.views.methods import describe, estimator_entries, particulars
from towtank_core.stages.bases import STAGE_CLASSES, STAGES


def text() -> str:
    registry = towtank.discover()
    recipes = {name: recipe.labels() for name, recipe in registry.recipes().items()}
    parts = [
        """# Methods and recipes

Made by `python docs/generators/catalogue.py` from what each method declares; `towtank methods STAGE`
shows the same, with any plugins. [The chain](chain.md) says how the stages join.

A *primary* formula was checked against the text cited last. A *secondary* one comes from a textbook
(Molland, Turnock and Hudson) or a public program, and its original was not read. An *unverified*
one is common practice. towtank claims conformity to no ITTC revision: the powering procedure's own
text was not at hand.

## Recipes

`ittc78` is the default. In `holtrop78`, the ITTC's propeller scaling stands in for Lindgren's,
which Holtrop cites without formulas. `holtrop82` and `holtrop84` take its wake scaling for a measured
wake, which the two papers do not treat.""",
        table(
            ["stage", *(f"`{name}`" for name in recipes)],
            ([stage, *(r[stage] for r in recipes.values())] for stage in STAGES),
        ),
    ]
    for stage, base in STAGE_CLASSES.items():
        shared = {key: field.default for key, field in base.model_fields.items()}
        rows = []
        for name, method in registry.methods(stage).items():
            entry = describe(name, method, "")
            entry["options"] = {k: v for k, v in entry["options"].items() if k not in shared}
            facts = (
                f"{key.replace('_', ' ')}: `{words}`"
                for key, words in particulars(entry).items()
                if words
            )
            rows.append(
                [
                    f"`{name}`",
                    entry["summary"],
                    f"{entry['source']} ({entry['standing']})",
                    "<br>".join(facts),
                ]
            )
        options = f" Shared options: `{', '.join(shared)}`." if shared else ""
        parts += [
            f"## {stage}\n\n{base.summary()}{options}",
            table(["Method", "Formula", "Source", "Declares"], rows),
        ]
    rows = [
        [
            f"`[{e['section']}]`",
            f"`{e['name']}`",
            e["summary"],
            f"{e['source']} ({e['standing']})",
            "<br>".join(f"{key}: `{words}`" for key, words in particulars(e).items() if words),
        ]
        for e in estimator_entries(registry)
    ]
    parts += [
        "## Estimators\n\n[Estimates](estimates.md) says how to use them.",
        table(["Section", "Estimator", "Gives", "Source", "Declares"], rows),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    write_page("methods.md", text())
