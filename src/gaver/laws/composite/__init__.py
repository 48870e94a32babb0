"""Laws that are made of any other laws."""
