"""The compiled yearly steps and the records that they work on."""
