"""The whole standard formula: SCR, MCR, risk margin, own funds and the solvency ratio."""
