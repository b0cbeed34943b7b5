"""Life data: the validated type, file reading and the examples."""
