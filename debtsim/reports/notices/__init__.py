"""The words of a result: its warnings, verdicts and labels."""
