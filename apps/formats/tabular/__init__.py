"""Tables in any container: cells, columns, workbooks, and the one table reader."""
