"""What can be read from a stream: frames, and the reasons why records stand out."""
