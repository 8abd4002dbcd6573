"""Running trials: seeds, cells, the store, clusters and intervals."""
