"""What a family must provide (`law`, `fitting`), and the likelihood that follows from it."""
