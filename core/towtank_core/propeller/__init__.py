"""What do the curves say? K_T and K_Q, in open water and behind the hull."""
