"""Row labels: reading them, continuing them, and placing other series on them."""
