"""Turning circles, zigzags, pull-outs and straight-line stability."""
