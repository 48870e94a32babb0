"""Design questions: targets, optima and sensitivities."""
