"""Readers and writers for users' data. Import them from `yearclass` itself."""
