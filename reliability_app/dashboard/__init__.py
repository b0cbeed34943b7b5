"""What the pages are made of: a visitor's session, the way in for data, and the views."""
