"""The programs that gkdv is measured against."""
