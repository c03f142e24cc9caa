"""The concentrator's event log, alarms and digital signals, and the events of its meters."""
