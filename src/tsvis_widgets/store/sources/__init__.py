"""What a store can be filled from, as a stream of blocks that each fit in memory."""
