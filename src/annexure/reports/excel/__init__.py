"""A case as an Excel workbook with live formulas."""
