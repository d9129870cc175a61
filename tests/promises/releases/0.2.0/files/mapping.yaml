# Check each line, replace any null, and then give this file as --mapping.
# Where the table does not say, add currency, unit or rate_unit (percent or fraction).
format_version: 1
columns:
  name: Security
  kind: Type
  amount: Outstanding
  coupon: Interest rate
  maturity: Redemption date
