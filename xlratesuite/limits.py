"""The largest inputs that are accepted. Past them a run is refused before it takes time or memory."""

MAX_ROWS = 1_048_576  # a worksheet's own limit
MAX_COLUMNS = 16_384  # a worksheet's own limit
MAX_CELLS = 20_000_000  # in one input table
MAX_BOOK_ROWS = 2_000_000  # of a table that is read by column: trades in a text file or a DataFrame
MAX_BOOK_CELLS = 80_000_000  # of such a table
MAX_FILE_BYTES = 500 * 2**20  # a text file, or a workbook once unpacked
MAX_PILLARS = 40_000  # of one curve: a day apart for a century
MAX_QUOTES = 5_000  # of one grid
MAX_EXERCISES = 600  # of one Bermudan: monthly for 50 years
MAX_PATHS = 2_000_000
MAX_YEARS = 200.0  # any tenor, expiry or horizon
MAX_SHEET_CELLS = 3_000_000  # of a sample of paths that a button writes
MAX_SHEET_POSITIONS = 20_000  # that a button lists one by one
MAX_RESULT_CELLS = MAX_CELLS  # returned by one formula
MAX_SHOCK_SERIES = 130  # joined by one vine, whose cost grows with their square
MAX_SHOCK_VALUES = 200_000_000  # paths x (series + twice the tenors) of one simulation: 1.6 GB
MAX_HORIZON_DAYS = 2_600
MAX_BACKTEST_DATES = 3_000  # calibrations in one backtest
MAX_GAP_ROWS = 2_500  # a row a month for 200 years
MAX_EXPOSURE_DATES = 2_500
MAX_EXPOSURE_VALUES = 25_000_000  # dates x paths of one exposure run, or twice its dates x trades
MAX_DEBT_PATH_MONTHS = 12_000_000  # simulated curves of one debt study: 290 MB
MAX_DEBT_LINES = 20_000
