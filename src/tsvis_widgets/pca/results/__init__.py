"""What can be read from a state: frames, and the reasons why records stand out."""
