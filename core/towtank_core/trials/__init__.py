"""What did the ship do? The runs of a speed trial, and errors against them."""
