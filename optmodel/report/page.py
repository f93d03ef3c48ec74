"""What a report says, whatever the kind of study, and its rendering as one offline HTML file.

Every string in a `Page` is plain text: each output escapes it in its own way.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from optmodel.errors import OptmodelError
from optmodel.report.charts import Chart, LegendEntry, TimeChart
from optmodel.report.quantities import Number
from optmodel.report.strict_json import strict_json
from optmodel.report.verdict import Verdict, provenance, verdicts
from optmodel.result import Findings

if TYPE_CHECKING:
    import jinja2

ASSETS = Path(__file__).with_name("assets")

Cell = str | Number


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: Cell
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Iterable[Cell]], total: Sequence[Cell] = ()) -> Table:
        return cls(title, list(columns), list(zip(*columns.values(), strict=True)), total)

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        return [any(isinstance(row[i], Number) for row in self.rows) for i in range(len(self.header))]


@dataclass(frozen=True)
class Steps:
    """A numbered list."""

    title: str
    items: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """A picture that scrolls sideways rather than shrinks, past row labels that stay in view.

    Unlike all else in a page, `labels` and `picture` are markup: SVG whose text is escaped already.
    """

    title: str
    labels: str
    picture: str
    width_px: float
    legend: Sequence[LegendEntry] = ()
    note: str = ""


@dataclass(frozen=True)
class Fold:
    """Detail that the page shows on a click, and that the terminal and the workbook's summary leave out."""

    title: str
    blocks: Sequence[str | Table | Steps | Drawing]


Block = str | Table | Chart | TimeChart | Steps | Drawing | Fold
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]

    @property
    def has_pictures(self) -> bool:
        return any(isinstance(block, Chart | TimeChart | Drawing) for block in self.blocks)


@dataclass(frozen=True, kw_only=True)
class Page:
    headline: str
    """The answer, in one sentence."""
    lead: str = ""
    """The sentences that follow it."""
    scope: str = ""
    """What the study covers, such as its period."""
    figures: Sequence[KeyFigure] = ()
    sections: Sequence[Section] = ()
    verdicts: Sequence[Verdict] = ()
    """In place of those on the status and audit of a single study."""

    def verdicts_on(self, findings: Findings) -> Sequence[Verdict]:
        return self.verdicts or verdicts(findings)

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]

    @property
    def tables(self) -> list[Table]:
        """The first is the main table, the one that the terminal shows."""
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def has_charts(self) -> bool:
        return any(isinstance(block, Chart | TimeChart) for block in self.blocks)


def render_html(findings: Findings, page: Page) -> str:
    """The page, with the status, audit, warnings and provenance that every kind of study shares."""
    return render_document(findings, page, [chart_script()] if page.has_charts else [], inline=False)


def render_document(findings: Findings, page: Page, scripts: Sequence[str], *, inline: bool) -> str:
    """An `inline` document is for a notebook: it folds every section but the first with a picture."""
    return template().render(
        findings=findings,
        page=page,
        verdicts=page.verdicts_on(findings),
        provenance=provenance(findings),
        style=asset("report.css"),
        scripts=scripts,
        inline=inline,
    )


def chart_script() -> str:
    return ";\n".join([_plotly_js(), asset("timechart.js"), asset("report.js")])


@cache
def template() -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests["instance"] = isinstance
    environment.filters["script_json"] = lambda value: strict_json(value).replace("<", "\\u003c")
    environment.filters["unbroken"] = _unbroken
    block_types = {kind.__name__: kind for kind in (Table, Chart, TimeChart, Steps, Drawing, Fold)}
    return environment.from_string(asset("report.html"), globals=block_types)


def _unbroken(text: str) -> str:
    """So that no line ends between a number and its unit."""
    return re.sub(r"(?<=\d) (?=[A-Z%°]|k[Wg]|m[m²³]?\b|[ht]\b|million|year|hour)", "\N{NO-BREAK SPACE}", text)


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _plotly_js() -> str:
    """Plotly's script, found without importing its slow Python package."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise OptmodelError("The report's charts need Plotly. Install it with: pip install plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes().decode()
