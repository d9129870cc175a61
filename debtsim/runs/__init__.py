"""The kinds of run, and what every face does with one."""
