"""The JSON Schema of a case file, from the models that check it."""

from typing import Annotated, Any, get_args

from pydantic import create_model

from towtank.readers.section import files_model, own_keys
from towtank_core import Case, Water
from towtank_core.case.model import CASE_FORMAT, TABLES, Estimable
from towtank_core.case.particulars import about
from towtank_core.settings import Settings


class Estimated(Settings):
    """An estimate in the place of a test."""

    estimate: Annotated[str, about("The estimator, as `towtank methods` lists it")]
    water: Water | None = None


def case_schema() -> dict[str, Any]:
    sections: dict[str, Any] = {}
    for name, table in TABLES.items():
        fields = {key: table.model_fields[key] for key in own_keys(table)}
        keys: dict[str, Any] = {key: (field.annotation, field) for key, field in fields.items()}
        model = create_model(
            table.__name__, __base__=files_model(table), __doc__=table.__doc__, **keys
        )
        sections[name] = (
            model | Estimated | None if name in get_args(Estimable) else model | None,
            None,
        )
    schema = create_model(
        "Case", __base__=Case, __doc__=Case.__doc__, **sections
    ).model_json_schema()
    schema["properties"]["format"] |= {"minimum": 1, "maximum": CASE_FORMAT}
    schema["required"].append("format")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
