"""Shops as tables: find the header, give each column a role, and read the rows by those."""
