"""Records of waves and motions, RAOs, and the motions in an irregular sea."""
