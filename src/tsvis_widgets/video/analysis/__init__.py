"""What the order reveals: each group's period, and channels that leave their neighbours."""
