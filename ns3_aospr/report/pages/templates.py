"""Fills in the HTML templates of this folder. Whatever they are given stays text."""

import base64
from pathlib import Path
from typing import Any

import jinja2

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
_TEMPLATES.filters["png_source"] = lambda png: (
    f"data:image/png;base64,{base64.b64encode(png).decode()}"
)


def filled(name: str, **facts: Any) -> str:
    """The template NAME.html.j2, with these facts in it."""
    return _TEMPLATES.get_template(f"{name}.html.j2").render(**facts)
