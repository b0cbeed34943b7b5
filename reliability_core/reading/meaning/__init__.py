"""Table to meaning: each layout proposes readings, and one step takes the only one or asks."""
