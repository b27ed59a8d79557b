"""Problems and plans as tables to write."""
