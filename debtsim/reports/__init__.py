"""Reports. A builder turns a result into a `Document`, which is rendered as HTML or a workbook."""
