"""What is personal, and how a text is replaced. No queries."""
