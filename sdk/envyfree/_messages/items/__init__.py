"""Problems and assignments of whole items, to and from their messages."""
