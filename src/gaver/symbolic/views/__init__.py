"""What is put into a formula, and the forms that it is shown in."""
