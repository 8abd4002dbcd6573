"""When the samples were taken: stamps, time columns and their steps."""
