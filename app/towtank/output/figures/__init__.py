"""Each result as panels, and their drawing."""
