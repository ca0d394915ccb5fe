"""The ways from a statistic to its bands, a file each. ``choose.bands`` picks one."""
