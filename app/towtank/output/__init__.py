"""From results to terminals, files, figures and reports."""
