"""SVG markup, for the drawings that are no charts."""

from __future__ import annotations

from html import escape
from typing import Any


def tag(name: str, *children: str, **attributes: Any) -> str:
    """Children are markup."""
    values = {key: f"{value:g}" if isinstance(value, float) else value for key, value in attributes.items()}
    listed = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in values.items())
    return f"<{name}{listed}>{''.join(children)}</{name}>"


def text(content: str, **attributes: Any) -> str:
    return tag("text", escape(content), **attributes)


def tooltip(content: str) -> str:
    """Shown when the pointer rests on the element that holds it."""
    return tag("title", escape(content))


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"
