"""Known systems: the AR model, state space and its Kalman filter, norms, lengths and exact laws."""
