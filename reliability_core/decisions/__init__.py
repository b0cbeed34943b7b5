"""From fits to verdicts, recommendations and predictions."""
