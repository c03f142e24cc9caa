"""The quick path through a bulk report. It reads what is plainly valid, and leaves all else to the strict one."""
