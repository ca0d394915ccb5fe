"""What is read off a fit: responses, shares, multipliers and histories."""
