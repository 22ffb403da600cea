"""Workbooks as they show on the screen. calamine reads the values, and we read what it omits."""
