"""From a sheet, or a range of days, to a problem of whole items. `tables` does the reading that `divide` shares."""
