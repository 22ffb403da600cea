"""A case: one ship, its model tests and its trials."""

from collections.abc import Collection
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from towtank_core.case.base_table import Table, run_count
from towtank_core.case.declarations import about
from towtank_core.case.fingerprint import fingerprint_of
from towtank_core.case.geometry import Hull, Screw
from towtank_core.case.particulars import Propeller, Ship
from towtank_core.case.plugin_inputs import tables_in
from towtank_core.case.tables import (
    AppendedResistance,
    LoadVarying,
    OpenWater,
    PowerKind,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    TankTest,
    Trials,
    Waves,
)
from towtank_core.case.uncertainty import Uncertainty
from towtank_core.case.water import Flow, fluid_of
from towtank_core.errors import InputError, check_format
from towtank_core.notebook import notebook_table
from towtank_core.numerics.arrays import Value
from towtank_core.settings import Positive, Settings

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


_SECTIONS_WITHOUT_PROPELLER = {"resistance", "appended_resistance", "waves", "trials"}


def missing_key_problems(
    tests: Collection[str],
    estimates: Collection[str],
    *,
    has_scale: bool,
    has_wetted_surface: bool,
    has_propeller: bool,
) -> list[str]:
    """A problem for each key that these measured and estimated sections require, but lack."""
    missing_keys = []
    if not has_scale and set(tests) - {"trials"}:
        missing_keys.append("scale")
    if not has_wetted_surface and "resistance" not in estimates:
        missing_keys.append("ship.wetted_surface")
    if not has_propeller and {*tests, *estimates} - _SECTIONS_WITHOUT_PROPELLER:
        missing_keys.append("propeller")
    return [f"{key}: required, but missing; add it" for key in missing_keys]


def asks_for_estimate(section_keys: object) -> bool:
    """Whether a section, as the user wrote it, names an estimator in the place of a test."""
    return isinstance(section_keys, dict) and "estimate" in section_keys


def _check_estimated_section(name: str, keys: Collection[str]) -> None:
    estimable = get_args(Estimable)
    if name not in estimable:
        raise ValueError(f"[{name}] cannot be estimated; only {', '.join(estimable)} can")
    # The water of a test that was never run has no bearing on the result.
    test_keys = [key for key in keys if key not in ("estimate", "water")]
    if test_keys:
        raise ValueError(
            f"[{name}]: an `estimate` takes the place of a test, so remove {', '.join(test_keys)}"
        )


class Case(Settings):
    """Particulars at full scale, tests at model scale, everything in SI."""

    format: Annotated[int, about("Version of the case format")] = CASE_FORMAT
    name: str = "unnamed case"
    source: Annotated[str, about("Where the data come from")] = ""
    notes: Annotated[str, about("What is measured, reconstructed, assumed or invented")] = ""
    hull_name: Annotated[
        str | None,
        Field(alias="hull", coerce_numbers_to_str=True),
        about("Cases with the same hull count as one ship in a fleet"),
    ] = None
    labels: Annotated[
        dict[str, Annotated[str, Field(coerce_numbers_to_str=True)]],
        about("Anything by which to group a fleet, such as the type of ship or the yard"),
    ] = {}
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
        """Move each section's `estimate` key into `estimates`."""
        if not isinstance(data, dict):
            return data
        estimators = {}
        for name, keys in data.items():
            if name in TABLES and asks_for_estimate(keys):
                _check_estimated_section(name, keys)
                estimators[name] = keys["estimate"]
        listed_estimators = data.get("estimates", {})
        if not estimators or not isinstance(listed_estimators, dict):
            return data
        other_keys = {key: value for key, value in data.items() if key not in estimators}
        return other_keys | {"estimates": listed_estimators | estimators}

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_format(self.format, CASE_FORMAT)
        problems = missing_key_problems(
            self.tables(),
            self.estimates,
            has_scale="scale" in self.model_fields_set,
            has_wetted_surface=self.ship.wetted_surface is not None,
            has_propeller=self.propeller is not None,
        )
        if problems:
            raise InputError(*problems)
        for name in self.estimates:
            table = getattr(self, name)
            if table is not None and table.estimator is None:
                raise ValueError(f"[{name}] is both measured and estimated; keep one")
        if self.appended_resistance is not None and self.resistance is None:
            raise ValueError("[appended_resistance] needs the bare hull's [resistance] beside it")
        return self

    def __repr__(self) -> str:
        tables = self.tables()
        estimated = [f"{name} (estimated)" for name in self.estimates if name not in tables]
        sections = [*tables, *estimated]
        return f"<Case {self.name!r}: {', '.join(sections) or 'no tests'}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        rows = [
            {
                "section": name,
                "rows": run_count(table),
                "columns": ", ".join(table.given()),
                "from": table.place() if table.origin else None,
            }
            for name, table in self.tables().items()
        ]
        return notebook_table(self.name, rows, filter(None, (self.source, self.notes)))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some sections or keys replaced."""
        fields = type(self).model_fields
        kept = {fields[name].alias or name: getattr(self, name) for name in self.model_fields_set}
        kept["estimates"] = {
            name: spec for name, spec in self.estimates.items() if name not in changes
        }
        return type(self)(**kept | changes)

    def tables(self) -> dict[str, Table]:
        """The tables that the case has, by the names of their sections."""
        sections = {name: getattr(self, name) for name in TABLES}
        return {name: table for name, table in sections.items() if table is not None}

    def every_table(self) -> dict[str, Table]:
        """`tables`, and those in plugins' sections by their dotted names."""
        return self.tables() | tables_in(self.plugin, "plugin")

    def section_of(self, table: Table) -> str:
        """The name of the section that holds this table, or else a table of its class."""
        sections = self.every_table()
        for name, candidate in sections.items():
            if candidate is table:
                return name
        for name, candidate in sections.items():
            if type(candidate) is type(table):
                return name
        return ""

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
        not_data = {"format", "name", "source", "notes", "recipe", "hull_name", "labels"}
        keys = self.model_dump(exclude={*not_data, "plugin", *TABLES}, exclude_defaults=True)
        sections: dict[str, object] = {**self.tables()}
        if self.plugin:
            sections["plugin"] = self.plugin
        return fingerprint_of(keys, sections)
