"""From the bytes of a file to a grid of cells, and the numbers, dates and words in those. It knows no finance."""
