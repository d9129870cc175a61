"""Portfolio files: the plain layout, yearly classes, and debt offices' lists."""
