"""The Going Concern Reserve and Surplus Funds."""
