"""The workbooks and CSV files for planners and dealers."""
