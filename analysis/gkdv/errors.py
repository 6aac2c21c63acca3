"""What the package raises."""


class ResultsError(Exception):
    """The file is missing, not from gkdv, damaged, or of a newer format."""
