"""Where a grid's tables and their dates are."""
