"""What a study is: its methods, its scenarios and its file."""
