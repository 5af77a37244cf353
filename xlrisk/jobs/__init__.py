"""What is done to a workbook file. The command line and the ribbon only ask for it, and show the outcome."""
