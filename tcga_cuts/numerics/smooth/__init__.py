"""Cox models that cut nothing: penalised splines and ridge."""
