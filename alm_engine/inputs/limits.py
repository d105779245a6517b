"""The largest inputs that are accepted. docs/deployment.md lists them."""

MAX_TERM = 80
MAX_AGE = 121
MAX_BOND_TERM = 100
MAX_MODEL_POINTS = 2_000
MAX_TARIFFS = 200
MAX_CLASSES = 100
MAX_BONDS = 10_000
MAX_PATHS = 1_048_576
PATH_MULTIPLE = 256
MAX_AMOUNT = 1e13
MAX_SWEEP_POINTS = 1_000  # of a line, or of all cells of a heatmap
MAX_MODEL_BYTES = 20_000_000

# Uploaded files. A million policies take about 70 MB as CSV, and 500 MB unpacked as a workbook.
MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ZIP_MEMBERS = 2_000
MAX_XML_BYTES = 5_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 50_000_000
