"""Giving a corpus back in other tools' formats."""
