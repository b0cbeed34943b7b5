"""Totals of failures and demands: binomial data, with no ages at failure and so no lives."""
