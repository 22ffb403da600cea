"""From the files that people have to SI arrays. One reader serves every table."""
