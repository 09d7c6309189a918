"""How often accidents happen, and what follows them."""
