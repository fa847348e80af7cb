"""How long a year is."""

# For turning a daily rate into a yearly or a monthly one, and days into years of age.
DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
# "The last year" of the records is this many whole days, up to and including the report's date.
LAST_YEAR_DAYS = 365
