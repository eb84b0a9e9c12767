"""The toolkit for handing out: it serves and exports the lessons, and writes the report."""
