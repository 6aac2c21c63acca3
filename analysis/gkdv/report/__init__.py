"""Builds the report. Nothing in here is public."""
