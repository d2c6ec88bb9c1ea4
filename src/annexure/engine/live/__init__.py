"""A case unrolled for a workbook, with every figure left live."""
