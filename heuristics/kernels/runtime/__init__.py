"""What every kernel builds on: compiling and its cache, tables, a heap and random numbers."""
