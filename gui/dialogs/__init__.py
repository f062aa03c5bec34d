"""The dialogs, and the file commands that open them. None is modal."""
