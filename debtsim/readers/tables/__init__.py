"""Any file to rows of cells, and cells to numbers and dates."""
