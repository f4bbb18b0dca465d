"""The searches: tabu, POPMUSIC, annealing and exact, with their results and traces."""
