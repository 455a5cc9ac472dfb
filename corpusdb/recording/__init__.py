"""Recording a speaker: what to read next, a verdict on each take, and its way into the corpus."""
