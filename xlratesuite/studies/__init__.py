"""One study for each ribbon button: named inputs to a report of tables and charts."""
