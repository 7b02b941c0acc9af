# This needs no peer. mmelcs.example.yaml shows how to add GMLCs, E-SMLCs and a state folder.
cells: cells.csv
log_level: info
