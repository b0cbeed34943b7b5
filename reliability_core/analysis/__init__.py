"""From lives to conclusions: the fits (`population`), and what follows from them (`findings`)."""
