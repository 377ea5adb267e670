"""The SQLite database, its migrations, and the links that open it."""
