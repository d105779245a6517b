"""Cash-flow classes from files, and a book's own flows in that format."""
