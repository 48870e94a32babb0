"""Leading terms for systems that have no closed form: rare failures, and fast repair."""
