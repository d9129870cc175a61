"""How many factors move a curve of futures prices or of yields."""
