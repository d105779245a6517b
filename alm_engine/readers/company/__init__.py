"""A user's own company: its steps, the origin of its inputs, the ratios of its annual report, and its workbook."""
