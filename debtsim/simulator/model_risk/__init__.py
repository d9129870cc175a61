"""What the choice of model, and doubt about its parameters, do to a simulation's advice."""
