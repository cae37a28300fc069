"""Any spreadsheet as a grid of text, whatever it is about."""
