"""From data to conclusions: the fits (`population`), what follows from them under some settings
(`findings`), and the Analysis that users hold (`result`)."""
