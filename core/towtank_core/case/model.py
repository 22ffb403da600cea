"""A case: one ship, its model tests and its trials."""

import hashlib
import json
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import BaseModel, Field, field_validator, model_validator

from towtank_core.case.geometry import Hull, Screw
from towtank_core.case.particulars import Propeller, Ship, about
from towtank_core.case.plugin_inputs import NamedFile, map_leaves, tables_in
from towtank_core.case.tables import (
    AppendedResistance,
    LoadVarying,
    OpenWater,
    PowerKind,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Table,
    TankTest,
    Trials,
    Waves,
)
from towtank_core.case.water import Flow, fluid_of
from towtank_core.errors import InputError, check_format
from towtank_core.notebook import notebook_table
from towtank_core.numerics.arrays import Value
from towtank_core.settings import NonNegative, Positive, Settings

CASE_FORMAT = 1

TABLES: dict[str, type[Table]] = {
    "resistance": Resistance,
    "appended_resistance": AppendedResistance,
    "open_water": OpenWater,
    "self_propulsion": SelfPropulsion,
    "propulsion_factors": PropulsionFactors,
    "load_varying": LoadVarying,
    "waves": Waves,
    "trials": Trials,
}


Estimable = Literal["resistance", "propulsion_factors", "open_water"]


def lacking_keys(
    tests: Collection[str], estimates: Collection[str], given: Mapping[str, bool]
) -> list[str]:
    """The keys that these sections require, of those that are not `given`."""
    required = {
        "scale": bool(set(tests) - {"trials"}),
        "ship.wetted_surface": "resistance" not in estimates,
        "propeller": bool(
            {*tests, *estimates} - {"resistance", "appended_resistance", "waves", "trials"}
        ),
    }
    return [
        f"{key}: required, but missing; add it"
        for key, needed in required.items()
        if needed and not given[key]
    ]


class Spread(Settings):
    """Standard uncertainties: `bias` is common to all runs, `scatter` is new in each."""

    bias: NonNegative = 0.0
    scatter: NonNegative = 0.0


class FractionalSpread(Spread):
    @field_validator("bias", "scatter")
    @classmethod
    def _is_fraction(cls, value: float) -> float:
        if value > 0.15:
            raise ValueError("is above 0.15; give a fraction, such as 0.005 for 0.5 %")
        return value


class Uncertainty(Settings):
    """Measurement uncertainty, as a fraction of each reading unless stated."""

    speed: FractionalSpread | None = None
    resistance: FractionalSpread | None = None
    thrust: FractionalSpread | None = None
    torque: FractionalSpread | None = None
    revolutions: FractionalSpread | None = None
    tow_force: FractionalSpread | None = None
    open_water_thrust: FractionalSpread | None = None
    open_water_torque: FractionalSpread | None = None
    temperature: Annotated[Spread | None, about("K; scatter is between tests")] = None
    thrust_deduction: Annotated[FractionalSpread | None, about("Absolute")] = None
    wake: Annotated[FractionalSpread | None, about("Absolute")] = None
    relative_rotative_efficiency: Annotated[FractionalSpread | None, about("Absolute")] = None


class Case(Settings):
    """Particulars at full scale, tests at model scale, everything in SI."""

    format: Annotated[int, about("Version of the case format")] = CASE_FORMAT
    name: str = "unnamed case"
    source: Annotated[str, about("Where the data come from")] = ""
    notes: Annotated[str, about("What is measured, reconstructed, assumed or invented")] = ""
    recipe: Annotated[
        str | None, about("Its default recipe: a name, or a TOML file beside the case")
    ] = None
    scale: Annotated[
        Positive, Field(ge=1), about("Ship length over model length; required with any model test")
    ] = 1.0
    ship: Ship
    propeller: Propeller | None = None
    resistance: Resistance | None = None
    appended_resistance: AppendedResistance | None = None
    open_water: OpenWater | None = None
    self_propulsion: SelfPropulsion | None = None
    propulsion_factors: PropulsionFactors | None = None
    load_varying: LoadVarying | None = None
    waves: Waves | None = None
    trials: Trials | None = None
    estimates: Annotated[
        dict[Estimable, str],
        about("For a section without a test, its estimator; a section's `estimate` key sets this"),
    ] = {}
    uncertainty: Uncertainty | None = None
    plugin: Annotated[dict[str, dict[str, Any]], about("Plugins' own inputs, by name")] = {}

    @model_validator(mode="before")
    @classmethod
    def _gather_estimates(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        asked = {
            k: v for k, v in data.items() if k in TABLES and isinstance(v, dict) and "estimate" in v
        }
        for name, keys in asked.items():
            if name not in get_args(Estimable):
                raise ValueError(
                    f"[{name}] cannot be estimated; only {', '.join(get_args(Estimable))} can"
                )
            # The water of a test that was never run has no bearing on the result.
            if others := [key for key in keys if key not in ("estimate", "water")]:
                raise ValueError(
                    f"[{name}]: an `estimate` takes the place of a test, so remove "
                    f"{', '.join(others)}"
                )
        estimates = {name: keys["estimate"] for name, keys in asked.items()}
        if not asked or not isinstance(listed := data.get("estimates", {}), dict):
            return data
        return {k: v for k, v in data.items() if k not in asked} | {"estimates": listed | estimates}

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_format(self.format, CASE_FORMAT)
        if problems := lacking_keys(
            self.tables(),
            self.estimates,
            {
                "scale": "scale" in self.model_fields_set,
                "ship.wetted_surface": self.ship.wetted_surface is not None,
                "propeller": self.propeller is not None,
            },
        ):
            raise InputError(*problems)
        for name in self.estimates:
            if (table := getattr(self, name)) is not None and table.estimator is None:
                raise ValueError(f"[{name}] is both measured and estimated; keep one")
        if self.appended_resistance is not None and self.resistance is None:
            raise ValueError("[appended_resistance] needs the bare hull's [resistance] beside it")
        return self

    def __repr__(self) -> str:
        sections = [
            *self.tables(),
            *(f"{name} (estimated)" for name in self.estimates if name not in self.tables()),
        ]
        return f"<Case {self.name!r}: {', '.join(sections) or 'no tests'}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        rows = [
            {
                "section": name,
                "rows": len(next(iter(table.given().values()))),
                "columns": ", ".join(table.given()),
                "from": table.origin and table.place(),
            }
            for name, table in self.tables().items()
        ]
        return notebook_table(self.name, rows, filter(None, (self.source, self.notes)))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some sections or keys replaced."""
        kept = {key: getattr(self, key) for key in self.model_fields_set}
        kept["estimates"] = {
            name: spec for name, spec in self.estimates.items() if name not in changes
        }
        return type(self)(**kept | changes)

    def tables(self) -> dict[str, Table]:
        return {name: table for name in TABLES if (table := getattr(self, name)) is not None}

    def every_table(self) -> dict[str, Table]:
        """`tables`, and those in plugins' sections by their dotted names."""
        return self.tables() | dict(tables_in(self.plugin, "plugin"))

    def section_of(self, table: Table) -> str:
        """The name of the section that holds a table of this kind."""
        tables = self.every_table().items()
        itself = (name for name, own in tables if own is table)
        return next(itself, None) or next(
            (name for name, own in tables if type(own) is type(table)), ""
        )

    @property
    def hull(self) -> Hull:
        return Hull(vars(self.ship))

    @property
    def screw(self) -> Screw:
        return Screw(vars(self.propeller) if self.propeller else {})

    @property
    def model_diameter(self) -> float:
        return self.screw.diameter / self.scale

    @property
    def model_wetted_surface(self) -> float:
        return self.hull.wetted_surface / self.scale**2

    @property
    def speed_scale(self) -> float:
        """√λ: ship speed over model speed."""
        return float(np.sqrt(self.scale))

    def model_flow(self, model_speed: Value, test: TankTest) -> Flow:
        return Flow.along(self.ship.length_waterline / self.scale, model_speed, test.fluid)

    def ship_flow(self, ship_speed: Value) -> Flow:
        sea = fluid_of(self.ship.water, sea=True)
        return Flow.along(self.ship.length_waterline, ship_speed, sea)

    def efficiency(self, kind: PowerKind) -> float:
        """Delivered power over the power of this kind."""
        ship = self.ship
        return {"P_D": 1.0, "P_S": ship.shaft_efficiency, "P_B": ship.mechanical_efficiency}[kind]

    def fingerprint(self) -> str:
        """SHA-256 of the input data in SI. Names, notes and file layout do not enter it."""
        data = self.model_dump(
            exclude={"format", "name", "source", "notes", "recipe", "plugin", *TABLES},
            exclude_defaults=True,
        )
        data |= map_leaves(
            self.tables() | ({"plugin": self.plugin} if self.plugin else {}), _content, ""
        )
        text = json.dumps(data, sort_keys=True, default=_digest)
        return hashlib.sha256(text.encode()).hexdigest()


def _content(value: object, _: str) -> object:
    if isinstance(value, Table):
        return value.model_dump(exclude=set(value.columns), exclude_defaults=True) | value.given()
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_defaults=True)
    return value.digest if isinstance(value, NamedFile) else value


def _digest(value: object) -> str:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.astype("<f8").tobytes()).hexdigest()
    return str(value)
