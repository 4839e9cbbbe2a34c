"""A .gsz file: a ZIP with the model as XML, and a folder of results for each analysis."""

import csv
import io
import math
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from sigmasf.errors import InputError

MAX_MEMBER, MAX_READ = 50_000_000, 500_000_000  # unpacked bytes of one file in it, and of all read
_BROKEN = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    UnicodeError,
    OSError,
)


class NotCarried(Exception):
    """An analysis has something that affects its result and that a model cannot have."""


class Archive:
    def __init__(self, path: Path) -> None:
        self.path, self._read = path, 0
        try:
            self._zip = zipfile.ZipFile(path)
        except _BROKEN as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"{path}: cannot be read as a GeoStudio project ({reason}). Give a .gsz file."
            ) from None
        self.names = {name.replace("\\", "/"): name for name in self._zip.namelist()}

    def close(self) -> None:
        self._zip.close()

    def model(self) -> Element:
        for name in self.names:
            if "/" not in name and name.lower().endswith(".xml"):
                try:
                    root: Element = fromstring(self._bytes(name), forbid_dtd=True)
                except (ParseError, DefusedXmlException, LookupError, ValueError) as error:
                    raise InputError(
                        f"{self.path}: {name} is not plain XML ({error}). Save the project again."
                    ) from None
                if root.tag == "GSIData":
                    return root
        raise InputError(f"{self.path}: has no GeoStudio model in it. Give a .gsz file.")

    def table(self, name: str) -> list[dict[str, str]]:
        text = self._bytes(name).decode("utf-8-sig", "replace")
        return list(csv.DictReader(io.StringIO(text, newline=""), restval=""))

    def _bytes(self, name: str) -> bytes:
        """The size that the ZIP states is not trusted."""
        try:
            with self._zip.open(self.names[name]) as member:
                raw = member.read(MAX_MEMBER + 1)
        except _BROKEN as error:
            raise InputError(
                f"{self.path}: {name} is damaged ({error}). Save the project again."
            ) from None
        self._read += len(raw)
        if len(raw) > MAX_MEMBER or self._read > MAX_READ:
            raise InputError(
                f"{self.path}: unpacks to over the limit of {MAX_MEMBER / 1e6:g} MB for one part, "
                "or "
                f"{MAX_READ / 1e6:g} MB in all. Save a copy with fewer analyses."
            )
        return raw


def text(node: Element | None, path: str) -> str:
    """Empty if it is missing."""
    return "" if node is None else (node.findtext(path) or "").strip()


def number(value: str | None) -> float:
    """GeoStudio leaves out a 0."""
    if not math.isfinite(found := float(value or 0)):
        raise ValueError(f"{value} is not a number")
    return found


def call(expression: str) -> tuple[str, dict[str, str]]:
    """The name and the arguments of text such as HydTotalFlux(Value=0,Review=true)."""
    return expression.partition("(")[0], dict(re.findall(r"(\w+)=([^,()]*)", expression))
