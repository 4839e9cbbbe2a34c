"""The one reader of tables: CSV, XLSX and AGS4, as people save them."""
