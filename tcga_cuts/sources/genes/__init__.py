"""Files about genes: the annotation that gives them symbols, and the list that limits them."""
