"""Moving to `graphlode.rendering`."""

from graphlode.rendering.drawings.shape import shape_network as shape_network
