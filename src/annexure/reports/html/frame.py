"""The templates, the stylesheet, and the page that any report's body goes in."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup, escape

from annexure.errors import cite, counted, listed
from annexure.reports import diff_phrases, phrases
from annexure.reports.html.mathml import displayed, inline
from annexure.reports.safe_text import printable


def _quoted(message: str) -> Markup:
    """What a message puts in backticks is set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(message))))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(phrases=phrases, diff_phrases=diff_phrases, cite=cite, counted=counted, listed=listed)
    environment.filters.update(displayed=displayed, inline=inline, quoted=_quoted)
    return environment


def fragment(template: str, **values: object) -> Markup:
    """A filled template. Whatever is not `Markup` is escaped."""
    return Markup(printable(_environment().get_template(f"{template}.html").render(values)))


def stylesheet() -> str:
    return (files(__package__) / "report.css").read_text(encoding="utf-8")


def page(title: str, body: Markup) -> str:
    """A whole document, which loads nothing and runs nothing."""
    return f"{fragment('page', title=title, body=body, stylesheet=Markup(stylesheet()))}\n"
