"""The dashboard, the command line and the reports. Nothing in this package is a public Python interface."""
