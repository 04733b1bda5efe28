"""The engine under the widgets: sorted runs of samples, their hierarchy, and viewports on them."""
