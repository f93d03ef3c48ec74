"""Findings as people read them: a terminal summary, tables, a workbook and one HTML page."""
