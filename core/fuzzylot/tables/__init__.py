"""Items from CSV and XLSX files, and results to them."""
