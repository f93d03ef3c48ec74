"""What every kind of study shares, on the page and in the terminal."""

import io
from dataclasses import replace

import pytest
from rich.console import Console

from optmodel.report.page import Page, Section, Table, render_html
from optmodel.report.plant.dispatch import describe
from optmodel.report.quantities import Number, amount, share
from optmodel.report.terminal import print_summary
from optmodel.result import Audit
from tests.report.synthetic import ODD_NAMES, dispatch_findings


def printed(findings, encoding="utf-8", width=200):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    print_summary(findings, describe(findings), Console(file=stream, width=width))
    stream.seek(0)
    return stream.read()


def visible_html(findings):
    html = render_html(findings, describe(findings))
    return html[html.index("<main>") : html.index("</main>")].replace("\xa0", " ")


@pytest.mark.parametrize("output", [printed, visible_html])
class TestEveryOutput:
    def test_a_proven_answer(self, findings, output):
        findings.warnings = ["The meter is stuck."]
        text = output(findings)
        for expected in ("Optimal.", "within 0.08 %", "Audit passed", "The meter is stuck.", "milp", "4.2 s"):
            assert expected in text

    @pytest.mark.parametrize(("bound", "doubt"), [(95.0, "up to 5.00 % better"), (None, "is unknown")])
    def test_an_unproven_answer_is_not_called_optimal(self, findings, output, bound, doubt):
        text = output(replace(findings, status="feasible", objective=100.0, bound=bound))
        assert "not proven best" in text
        assert doubt in text
        assert "optimal" not in text.lower()
        assert "least-cost" not in text

    def test_the_gap_is_also_an_amount_that_is_money_only_where_the_objective_is(self, findings, output):
        wide = replace(findings, objective=-20.0, bound=-1254.2)
        assert "(1,235 EUR) of the best" in output(wide)
        assert "better (1,235 EUR) may" in output(replace(wide, status="feasible"))
        assert "(1,235 in the objective" in output(replace(wide, kind="min-matches"))
        findings.details["custom_objective"] = True
        assert "(1,235 in the objective" in output(wide)

    def test_a_closed_gap_is_not_given_as_a_figure(self, findings, output):
        assert "Proven to be the best possible." in output(replace(findings, bound=findings.objective))
        assert "within 0.01 %" in output(replace(findings, bound=findings.objective * (1 - 1e-8)))

    @pytest.mark.parametrize("status", ["optimal", "feasible"])
    def test_the_proof_leaves_out_sizes_that_only_meet_a_limit(self, findings, output, status):
        findings.details["smallest"] = ["tank"]
        assert "with tank held at this size; others may earn more." in output(replace(findings, status=status))

    def test_titles_and_notes_are_kept(self, findings, output):
        text = output(findings)
        assert "Boilers" in text
        assert "of the heat produced" in text

    def test_a_failed_audit_withdraws_the_claim(self, findings, output):
        text = output(replace(findings, audit=Audit(("balance",), ("2 MW short",) * 12)))
        assert "Audit failed" in text
        assert text.count("2 MW short") == 10
        assert "and 2 more" in text
        assert "Optimal" not in text
        assert "least-cost" not in text

    def test_an_audit_without_checks_does_not_pass(self, findings, output):
        assert "Not audited" in output(replace(findings, audit=Audit()))


def test_doubts_come_before_the_answer(findings):
    html = visible_html(replace(findings, status="feasible", audit=Audit(("a",), ("b",))))
    assert html.index("Audit failed") < html.index("not proven best") < html.index("<h1>")


def test_a_page_without_charts_is_small(findings):
    html = render_html(findings, Page(headline="Yes.", sections=[Section("Why", ["a < b"])]))
    assert "a &lt; b" in html
    assert findings.input_hash in html
    assert len(html) < 20_000


def test_the_terminal_shows_names_literally():
    text = printed(dispatch_findings(days=1, names=ODD_NAMES, name="[/bold] :fire: \x1b[2J"))
    assert text.startswith("[/bold] :fire:  [2J")
    assert ODD_NAMES["gas_boiler"] in text


@pytest.mark.parametrize(("encoding", "name"), [("ascii", "Sailio ?"), ("cp1252", "Säiliö ?")])
def test_the_terminal_survives_a_narrow_old_console(encoding, name):
    text = printed(dispatch_findings(days=1, names=ODD_NAMES, name="Säiliö 蓄"), encoding, width=40)
    assert text.startswith(name)
    assert "CO2" in text


def test_the_terminal_wraps_long_titles_before_it_wraps_cells(findings):
    header = ["Case", *(f"A rather long title {number} (EUR/year)" for number in range(4))]
    table = Table("Cases", header, [["With a tank, run by the rule", *[Number(1e6)] * 4]])
    console = Console(file=io.StringIO(), width=80)
    print_summary(findings, Page(headline="Yes.", sections=[Section("Why", [table])]), console)
    assert "With a tank, run by the rule" in console.file.getvalue()


def test_numbers_read_well():
    numbers = [amount(1234567.8), amount(12.34), amount(0.0123), Number(-0.001, 1), share(1, 8), share(1, 0)]
    assert [str(number) for number in numbers] == ["1,234,568", "12.3", "0.012", "0.0", "12.5\xa0%", "–"]
