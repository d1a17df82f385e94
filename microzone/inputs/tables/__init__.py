"""Any table as text, and its columns as typed values with units."""
