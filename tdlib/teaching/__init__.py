"""What the student sees: figures, labs, feedback and exports."""
