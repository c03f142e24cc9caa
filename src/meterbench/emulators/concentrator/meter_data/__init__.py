"""The reports that come from a meter, and the orders that go to one."""
