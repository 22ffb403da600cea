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
_TEMPLATE_ENDINGS = (".html", ".htm", ".j2", ".jinja")


@attrs.frozen
class ReportTemplate:
    """A compiled template, with its logo.

    Attributes:
        path: The template's file, or None for towtank's own template.
        logo: The picture as a data URI.
    """

    compiled: jinja2.Template
    path: Path | None
    logo: str | None

    @classmethod
    def load(
        cls,
        template: str | PathLike[str] | None,
        logo: str | PathLike[str] | None,
        load_plugins: Callable[[], Registry],
    ) -> Self:
        """`template` is a file, or the name of a plugin's style. `logo` replaces that style's."""
        style = _house_style(template, load_plugins)
        path = Path(style.template) if style.template else None
        logo = logo or style.logo
        return cls(_compile(path), path, _logo_uri(Path(logo)) if logo else None)

    def render(self, **values: Any) -> str:
        try:
            return self.compiled.render(logo=self.logo, **values)
        except Exception as error:
            if self.path is None:
                raise
            raise InputError(
                f"{self.path}: {type(error).__name__}: {error}; correct the template"
            ) from None


def _house_style(
    template: str | PathLike[str] | None, load_plugins: Callable[[], Registry]
) -> HouseStyle:
    if template is None:
        return HouseStyle(None)
    path = Path(template)
    if path.suffix.casefold() in _TEMPLATE_ENDINGS or path.is_file():
        return HouseStyle(path)
    return load_plugins().template(str(template))


def _environment() -> jinja2.Environment:
    # In a sandbox, so that a template is data like a case or a recipe, and runs no code.
    environment = SandboxedEnvironment(
        loader=jinja2.PackageLoader("towtank", "templates/report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["image"] = _figure_uri
    environment.tests["figure"] = lambda part: isinstance(part, list)
    return environment


def _compile(path: Path | None) -> jinja2.Template:
    environment = _environment()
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


def _figure_uri(panels: Sequence[Panel]) -> str:
    return _data_uri("svg+xml", draw(panels, "svg"))


def _logo_uri(path: Path) -> str:
    content = read_bytes(path, _MOST_BYTES)
    if content.startswith(b"\x89PNG"):
        return _data_uri("png", content)
    if content.startswith(b"\xff\xd8\xff"):
        return _data_uri("jpeg", content)
    if b"<svg" in content:
        return _data_uri("svg+xml", content)
    raise InputError(f"{path}: is no PNG, JPEG or SVG picture; save the logo as one of these")
