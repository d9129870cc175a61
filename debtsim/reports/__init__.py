"""Reports. Each result becomes one `Document`, which is rendered as text, HTML or a workbook."""
