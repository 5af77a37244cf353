"""The series that positions rest on: what each stands for, the calendar that they share, and their history."""
