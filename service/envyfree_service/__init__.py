"""The envyfree server and command line. docs/operating.md describes how the processes fit together."""
