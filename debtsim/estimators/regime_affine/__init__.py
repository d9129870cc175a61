"""An affine yield curve with two regimes."""
