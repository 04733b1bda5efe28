"""Finding intervals by a condition or by a shape."""
