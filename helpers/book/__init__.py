"""What turns notebooks into a book: page furniture, the scorecard, execution and the build."""
