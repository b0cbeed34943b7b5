"""The dashboard's process: its start, the frame round every page, and its health check."""
