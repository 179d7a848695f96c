"""From a table, however it was saved, to the fields of its rows. It knows no source."""
