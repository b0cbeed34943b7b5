"""`questions` about the future, and their `answers`: a module for each kind."""
