"""The second kind of problem: a function of many variables, whose separability can be set."""
