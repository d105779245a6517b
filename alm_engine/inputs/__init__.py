"""The validated model, its presets and its file readers."""
