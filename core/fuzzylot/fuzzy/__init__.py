"""Fuzzy numbers, the membership of an objective, and the criteria that rank it."""
