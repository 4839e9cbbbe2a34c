"""The report as one HTML file that needs nothing else."""

import base64
from importlib.resources import files

import jinja2

from sigmasf.report.content import SHADES, Document


def written(document: Document) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = (files("sigmasf.report") / "report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document, shades=SHADES).encode()
