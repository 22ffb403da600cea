"""Figures and HTML reports of whole results."""
