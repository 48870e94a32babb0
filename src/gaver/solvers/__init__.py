"""General numerical solvers, fed with tables and transforms. They know no paper."""
