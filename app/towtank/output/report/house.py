"""A report's template and logo: towtank's own, or a facility's."""

import base64
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

import attrs
import jinja2
from jinja2.sandbox import SandboxedEnvironment

from towtank.output.figures.drawing import Panel, draw
from towtank.readers.cells.text import decode, read_bytes
from towtank_core import InputError
from towtank_plugins import HouseStyle, Registry

_MOST_BYTES = 2_000_000
_PICTURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}


@attrs.frozen
class House:
    """`logo` is a data URI."""

    _template: jinja2.Template
    _place: Path | None
    logo: str | None

    @classmethod
    def of(
        cls,
        template: str | PathLike[str] | None,
        logo: str | PathLike[str] | None,
        plugins: Callable[[], Registry],
    ) -> Self:
        """`template` is a file, or the name of a plugin's style. `logo` replaces that style's."""
        if (
            template is None
            or Path(template).suffix.casefold() in (".html", ".htm", ".j2", ".jinja")
            or Path(template).is_file()
        ):
            style = HouseStyle(None if template is None else Path(template))
        else:
            style = plugins().template(str(template))
        picture = logo or style.logo
        place = style.template and Path(style.template)
        return cls(_compiled(place), place, _embedded(Path(picture)) if picture else None)

    def render(self, **values: Any) -> str:
        try:
            return self._template.render(logo=self.logo, **values)
        except Exception as error:
            if self._place is None:
                raise
            raise InputError(
                f"{self._place}: {type(error).__name__}: {error}; correct the template"
            ) from None


def _compiled(path: Path | None) -> jinja2.Template:
    # In a sandbox, so that a template is data like a case or a recipe, and runs no code.
    environment = SandboxedEnvironment(
        loader=jinja2.PackageLoader("towtank", "templates/report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["image"] = _image
    environment.tests["figure"] = lambda part: isinstance(part, list)
    if path is None:
        return environment.get_template("report.html")
    text = decode(read_bytes(path, _MOST_BYTES), path)[0]
    try:
        if environment.parse(text).find(jinja2.nodes.Extends) is None:
            raise InputError(
                f'{path}: start it with {{% extends "report.html" %}}, so that the report keeps '
                "its results and warnings"
            )
        return environment.from_string(text)
    except jinja2.TemplateSyntaxError as error:
        raise InputError(
            f"{path}, line {error.lineno}: {error.message}; correct the template"
        ) from None


def _data_uri(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _image(panels: Sequence[Panel]) -> str:
    return _data_uri("svg+xml", draw(panels, "svg"))


def _embedded(path: Path) -> str:
    content = read_bytes(path, _MOST_BYTES)
    kinds = (kind for sign, kind in _PICTURES.items() if content.startswith(sign))
    if (kind := next(kinds, "svg+xml" if b"<svg" in content else None)) is None:
        raise InputError(f"{path}: is no PNG, JPEG or SVG picture; save the logo as one of these")
    return _data_uri(kind, content)
