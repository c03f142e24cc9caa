"""How meters enter and leave the database, and the reports that list them."""
