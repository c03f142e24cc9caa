"""What only an IDIS meter does."""
