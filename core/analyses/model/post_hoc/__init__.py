"""After a term: which levels differ and how steep the slopes are, in the variables' own units."""
