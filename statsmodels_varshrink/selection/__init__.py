"""Risk criteria, and the procedures that choose among candidates by them."""
