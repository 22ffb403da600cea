"""The JSON Schema of a case file, from the models that check it."""

from typing import Annotated, Any, TypeAlias, get_args

from pydantic import BaseModel, create_model

from towtank.readers.section import table_keys
from towtank.readers.section_steps import rules_of
from towtank_core import Case, Water
from towtank_core.case.base_table import Table
from towtank_core.case.declarations import about
from towtank_core.case.model import CASE_FORMAT, TABLES, Estimable
from towtank_core.settings import Settings

JsonSchema: TypeAlias = dict[str, Any]
_Fields: TypeAlias = dict[str, Any]  # pairs of a type and a default, as create_model takes them


class Estimated(Settings):
    """An estimate in the place of a test."""

    estimate: Annotated[str, about("The estimator, as `towtank methods` lists it")]
    water: Water | None = None


def case_schema() -> JsonSchema:
    sections: _Fields = {}
    for name, table_class in TABLES.items():
        section_model = _section_model(table_class)
        if name in get_args(Estimable):
            sections[name] = (section_model | Estimated | None, None)
        else:
            sections[name] = (section_model | None, None)
    file_model = create_model("Case", __base__=Case, __doc__=Case.__doc__, **sections)
    schema = file_model.model_json_schema()
    schema["properties"]["format"] |= {"minimum": 1, "maximum": CASE_FORMAT}
    schema["required"].append("format")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _section_model(table_class: type[Table]) -> type[BaseModel]:
    """A table as a case file states it: with the keys of its file in the place of its columns."""
    fields: _Fields = {}
    for key in table_keys(table_class):
        field = table_class.model_fields[key]
        fields[key] = (field.annotation, field)
    file_options = rules_of(table_class).file_options
    return create_model(
        table_class.__name__, __base__=file_options, __doc__=table_class.__doc__, **fields
    )
