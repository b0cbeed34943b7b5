"""What the pages, the report and the command line share. Not a public interface."""
