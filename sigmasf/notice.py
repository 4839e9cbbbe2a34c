"""A warning as summary.json keeps it."""

from typing import TypedDict


class Notice(TypedDict):
    """`code` is stable and meant for programs; `text` is for people."""

    code: str
    text: str


def notice(code: str, text: str) -> Notice:
    return {"code": code, "text": text}
