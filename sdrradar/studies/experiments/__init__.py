"""The experiments of docs/paper.md. `catalogue` groups them into studies."""
