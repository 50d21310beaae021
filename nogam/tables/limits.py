"""What is refused for its size. docs/tables.md states the same figures."""

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1000 * 2**20
MAX_CELLS = 50_000_000
MAX_FILE_COLUMNS = 20_000
MAX_COLUMNS = 100
MIN_ROWS = 30
MAX_CATEGORIES = 30
