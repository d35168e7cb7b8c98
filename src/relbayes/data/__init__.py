"""The data sets of the course, and the reader of users' tables."""

__all__: list[str] = []
