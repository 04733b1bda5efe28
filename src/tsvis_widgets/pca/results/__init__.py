"""What can be read from a map's state: frames, and the reasons why records stand out."""
