"""The numerics, one method a file. Import the methods from `yearclass` itself."""
