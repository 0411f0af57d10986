"""What an operation is: its parameters, its declaration, the plans that it returns and how they run, and steps."""
