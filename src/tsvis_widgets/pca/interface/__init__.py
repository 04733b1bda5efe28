"""The layers of the StreamingPCA widget: its traits, its page, its methods and its port."""
