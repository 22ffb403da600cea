"""What was measured? The particulars, the water and the tables of one ship."""
