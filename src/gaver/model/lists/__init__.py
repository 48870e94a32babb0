"""Equipment lists: a spreadsheet with a row for each component."""
