"""Many kinds of part at once: which are wearing out, and what each will need."""
