"""A daily risk report on a real portfolio: its figures."""
