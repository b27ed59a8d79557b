"""Problems to and from tables."""
