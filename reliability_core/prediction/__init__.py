"""`questions` about the future of lives, and their `answers`."""
