"""Batched numerical routines that know nothing of reliability."""
