"""The service's state in SQL. Queries take a connection, and leave the commit to their caller."""
