"""What users call and hold. Each wraps a type that the project's own layers use."""
