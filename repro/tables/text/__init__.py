"""Tables of text: delimited files, logs from a serial port, and the cells of a worksheet."""
