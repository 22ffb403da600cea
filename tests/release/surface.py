"""The public surface of the installed towtank, as a set of lines.

To record a release, install it and run: python tests/release/surface.py > tests/stored/NAME.txt
"""

import inspect
import io
import json
import re
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import typer

import towtank
import towtank_core
import towtank_plugins
from towtank.cli import app
from towtank_plugins import hooks

REQUIRES = " requires "
# Only these classes are made by users; the constructors of results and stage inputs are private.
MADE_BY_USERS = ("Note", "Gap", "Coverage", "Curves", "BladeFlow")
STAGES_OUTSIDE_RECIPES = (
    "wave_power",
    "wind_coefficient",
    "wave_resistance",
    "water_resistance",
    "shallow_water",
)
COMMANDS = (
    "predict m2890c --explain --power 18000",
    "predict invented_waves --uncertainty --samples 100",
    "compare m2890c m2375j kcs --recipe marintek --vary form_factor",
    "calibrate m2375j m2890c kcs --recipe marintek --fit c_p,c_n",
    "methods wake_scaling",
    "check kcs",
    "runs m2375j",
    "plan --length 150 --speed 2.24 --revolutions 9.6,33.6",
    "trials runs.csv --frontal-area 1100 --wind-coefficients 0=0.8,30=0.9 --eta-d 0.7"
    " --power-degree 1 --rpm-degree 1",
    "score curve.csv m2890c",
    "added-power curve.csv --calm m2890c",
    "waves invented_waves --hs 3 --t1 8",
    "manoeuvre turn.csv --kind turning --scale 25 --length 150",
    "manoeuvre zigzag.csv --kind zigzag",
    "manoeuvre pullout.csv --kind pullout",
    "stability --mass 0.0088 --inertia 0.0005 --y-v -0.012 --y-r 0.003 --n-v -0.002"
    " --n-r -0.0022 --y-vdot -0.007 --n-rdot -0.0004",
    "seakeeping record probe.csv",
    "seakeeping response regular.csv --scale 25 --hs 3 --tz 7 --speed 12",
    "correlate figures.csv figures.csv",
    "plugin check friction_ratio",
    "compare invented_fleet --recipe ittc78_revised,marintek --vary wake_scaling",
    "calibrate invented_fleet --recipe ittc78_revised --fit c_p,c_n",
    "check invented_fleet",
    "trials invented_trial",
    "predict lauzier --recipe holtrop84",
    "open-water kcs",
    "methods estimator",
)
TABLES = {
    "runs.csv": "setting,V [kn],n [rpm],Q [kNm],wind_speed [kn],wind_angle [deg]\n"
    "a,14.4,63,1810,26,5\na,13.6,63,1790,3,20\nb,16.3,72,2440,28,5\nb,15.7,72,2420,5,15\n",
    "curve.csv": "V [kn],P_B [kW]\n14,13000\n15,16000\n16,20000\n",
    "regular.csv": "period [s],amplitude [cm],heave [cm]\n3.2,4,3.9\n1.8,4,2.2\n0.9,4,0.1\n",
    "figures.csv": "advance [m],transfer [m]\n640,470\n",
}


def arguments(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    for place, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name} takes {parameter.kind.description}"
            continue
        yield f"{name} takes {parameter.name}"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.default is parameter.empty:
            yield f"{name}{REQUIRES}{parameter.name}"


def members(name, kind):
    bases = [base for base in kind.__mro__ if base.__module__.startswith("towtank")]
    for key, field in getattr(kind, "model_fields", {}).items():
        if field.is_required():
            yield f"{name}{REQUIRES}{key}"
    for key in getattr(kind, "__abstractmethods__", ()):
        yield f"{name}{REQUIRES}{key}"
    for key in {key for base in bases for key in (*vars(base), *inspect.get_annotations(base))}:
        if key[0] != "_" and not key.startswith("model_c"):
            yield f"{name}.{key}"
            if inspect.isroutine(member := getattr(kind, key, None)) and callable(member):
                yield from arguments(f"{name}.{key}", member)
    if kind.__name__ in MADE_BY_USERS or hasattr(kind, "limits"):
        yield from arguments(name, kind)


def names():
    for package in (towtank, towtank_core, towtank_plugins):
        for key in package.__all__:
            thing, name = getattr(package, key), f"{package.__name__}.{key}"
            yield name
            if inspect.isclass(thing):
                yield from members(name, thing)
            elif inspect.isfunction(thing):
                yield from arguments(name, thing)


def results():
    """What the public functions hand out, under the names by which the manual reaches it."""
    prediction = towtank.predict("m2890c")
    study = towtank.compare(["m2890c", "m2375j", "kcs"], "marintek", vary="form_factor")
    fleet = towtank.compare("invented_fleet", "ittc78_revised", vary="wake_scaling")
    reached = {
        "study.verdict": fleet.verdict,
        "study.verdict.best": fleet.verdict.best,
        "study.verdict.stages": fleet.verdict.stages["wake_scaling"],
        "prediction.trials": prediction.trials,
        "prediction.explain()": prediction.explain()[0],
        "recipe.choices": prediction.recipe.choices["form_factor"],
        "x.ship": prediction.case.hull,
        "x.propeller": prediction.case.screw,
        "study.ranking()": study.ranking()[0],
        "study.standings": study.standings[0],
        "study.held_out": study.held_out,
        "study.held_out.folds": study.held_out.folds[0],
        "study.influence": study.influence,
        "study.not_applicable": study.not_applicable[0],
        "study.failed_cases": study.failed_cases[0],
    }
    for name, result in reached.items():
        yield from (line for line in members(name, type(result)) if REQUIRES not in line)
    for name, result in (("study", study), ("registry", towtank.discover())):
        yield from (f"{name}.{key}" for key in vars(result) if key[0] != "_")
    for compared in (study, fleet, towtank.compare("m2890c", "marintek")):
        yield from (f"study.to_xarray() has {key}" for key in compared.to_xarray().variables)
        yield from (f"study.to_dataframe() has {key}" for key in compared.to_dataframe())
    yield from (f"study.errors() has {key}" for key in fleet.errors())
    yield from (f"study.wakes() has {key}" for key in fleet.wakes())


def plugins():
    for key in vars(hooks):
        if key.startswith("towtank_"):
            yield from (f"hook {key}", *arguments(f"hook {key}", getattr(hooks, key)))
    registry = towtank.discover()
    yield from (f"recipe {name}" for name in registry.recipes())
    for stage in (*towtank_core.STAGES, *STAGES_OUTSIDE_RECIPES):
        for name, method in registry.methods(stage).items():
            yield from options(f"method {stage}={name}", method)
    for name, _, estimator in registry.estimators():
        yield from options(f"estimator {estimator.section}={name}", estimator)


def options(name, method):
    yield name
    for key, field in method.model_fields.items():
        yield f"{name} takes {key}"
        if field.is_required():
            yield f"{name}{REQUIRES}{key}"


def printed(*words):
    with redirect_stdout(io.StringIO()) as text, redirect_stderr(io.StringIO()):
        app(list(words), standalone_mode=False)
    return text.getvalue()


def flags(words, command):
    name, text = " ".join(["$ towtank", *words]), printed(*words, "--help")
    yield name
    for entry in re.split(r"\n(?=  \S)|\n\n", text):
        head = re.split(r"\s{2,}", entry.strip())[0]
        if spellings := re.findall(r"(?:^|, |/ )(--?[\w-]+)", head):
            choices = re.search(r"[<\[](\w+(?:\|\w+)+)[>\]]", head)
            values = (
                [f"{spellings[0]} {value}" for value in choices[1].split("|")] if choices else []
            )
            yield from (f"{name} takes {flag}" for flag in (*spellings, *values))
            if "[required]" in entry:
                yield f"{name}{REQUIRES}{spellings[0]}"
    for key, child in getattr(command, "commands", {}).items():
        yield from flags([*words, key], child)


def keys(path, document):
    if isinstance(document, dict):
        for key, value in document.items():
            yield from (f"{path}.{key}", *keys(f"{path}.{key}", value))
    elif isinstance(document, list):
        for item in document:
            yield from keys(path, item)


def write_record(name, helm):
    """A model that follows Nomoto's equation, steered by `helm(time, heading, rudder)`."""
    rate = heading = rudder = position = 0
    rows = []
    for time in np.arange(0, 200, 0.2):
        rudder = helm(time, heading, rudder) if time >= 10 else 0
        rows.append((time, position.real, position.imag, heading, rudder))
        rate += (0.15 * rudder - rate) / 4 * 0.2
        heading += rate * 0.2
        position += 0.3 * np.exp(1j * np.radians(heading))
    header = "t [s],x [m],y [m],heading [deg],rudder [deg]"
    np.savetxt(name, rows, delimiter=",", header=header)


def documents():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in TABLES.items():
            Path(name).write_text(text)
        write_record("turn.csv", lambda *_: 35)
        write_record("pullout.csv", lambda time, *_: 20 * (time < 100))
        write_record("zigzag.csv", lambda _, h, r: -10 * np.sign(h) if abs(h) > 10 else r or 10)
        time = np.arange(0, 200, 0.2)
        wave = np.c_[time, np.sin(1.5 * time) + np.sin(2.1 * time)]
        np.savetxt("probe.csv", wave, delimiter=",", header="t [s],elevation [m]")
        lines = set()
        for command in COMMANDS:
            document = json.loads(printed(*command.split(), "--format", "json"))
            lines.update(keys(f"json {command.split()[0]} ", document))
    return lines


def surface():
    commands = flags([], typer.main.get_command(app))
    return {*names(), *results(), *plugins(), *commands, *documents()}


if __name__ == "__main__":
    sys.stdout.buffer.write("".join(f"{line}\n" for line in sorted(surface())).encode())
