"""Recording a run, its folder, and what is made of it."""
