"""Premiums, reserves and yearly amounts, one file a product."""
