"""The handbook's warning of a dam that is safer than it needs to be."""

from collections.abc import Iterator

from sigmasf.assessment.verdict import verdict_of
from sigmasf.language.messages import Notice, notice, word
from sigmasf.model.schema.dams import LoadCases
from sigmasf.results.records.safety import SafetyRecord


def economy(table: LoadCases, phases: list[SafetyRecord], lined: bool = False) -> Iterator[Notice]:
    """A face whose basic cases all exceed their factor by over 15 %, or 30 %, is uneconomic.

    The reservoir props an upstream face that is `lined`, so its basic cases do not set its slope.
    """
    allowed = 0.3 if table.very_high else 0.15
    for face in ("upstream", "downstream")[lined:]:
        basic = [
            p
            for p in phases
            if p.load_case and (p.combination, p.load_case.face) == ("basic", face)
        ]
        margins = [
            p.msf / p.required - 1
            for p in basic
            if p.msf and p.required and verdict_of(p) == "pass"
        ]
        # A case that has less to spare, with its error taken off, is what sets the slope.
        governs = any(
            p.msf * (1 - (p.msf_error or 0.0)) < (1 + allowed) * p.required
            for p in phases
            if p.msf and p.required and p.load_case and p.load_case.face == face and p not in basic
        )
        if basic and not governs and len(margins) == len(basic) and min(margins) > allowed:
            yield notice("uneconomic", face=word(face), margin=min(margins), allowed=allowed)
