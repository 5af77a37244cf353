"""Series as a history: their order, joining and appending them, their gaps, and checks."""
