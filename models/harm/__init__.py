"""What an accident does to people, property and nature."""
