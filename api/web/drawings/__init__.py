"""Moving to `graphlode.rendering`."""
