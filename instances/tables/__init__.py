"""Problems and plans as tables: CSV files, workbooks and data frames."""
