"""How many rows or subjects does a test need? First by the noncentral χ², then by simulation."""
