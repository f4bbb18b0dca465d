// Every symbol and term on the page, with its one meaning. `pattern` finds it in a text; the earliest entry wins.
// The manual's glossary is made from this list too, so it must stay valid JSON.
// prettier-ignore
export const GLOSSARY = [
  {
    "term": "POPMUSIC",
    "pattern": "POPMUSIC",
    "meaning": "Partial OPtimization Metaheuristic Under Special Intensification Conditions, as in Alvim and Taillard's paper of 2005. It is a general recipe (a metaheuristic) that searches hard (intensifies) in one small sub-problem after another."
  },
  {
    "term": "candidate list",
    "pattern": "[Cc]andidate list|Least candidates|Candidate factor",
    "meaning": "The points whose labels now have the highest Δ. Tabu search looks for its move among these alone."
  },
  {
    "term": "candidate",
    "pattern": "[Cc]andidates?",
    "meaning": "One of the p boxes round a point in which its label may stand. Each is at a position, such as north-east."
  },
  {
    "term": "overlap",
    "pattern": "[Oo]verlap(?:s|ping)?",
    "meaning": "Two boxes of different points that cover some of the same space."
  },
  {
    "term": "in conflict",
    "pattern": "in conflict|free labels?",
    "meaning": "A label is in conflict if it overlaps at least one other label, and otherwise it is free."
  },
  {
    "term": "priority",
    "pattern": "(?:hidden )?priority",
    "meaning": "What it costs to hide a label: for towns, the population. The hidden priority is that of all hidden labels."
  },
  {
    "term": "hidden",
    "pattern": "hidden(?: labels?)?|hiding",
    "meaning": "Left off the map. With the objective “hidden”, no labels may overlap, and as few as possible are hidden. To the optimiser, hiding is one more position: its Δ is 1, or the point's priority over the greatest, and counts in R's c."
  },
  {
    "term": "avoidable",
    "pattern": "[Aa]voidable",
    "meaning": "A better solution is known for this group of points, and it costs the rest of the map nothing."
  },
  {
    "term": "forced",
    "pattern": "forced",
    "meaning": "It is proven that no solution does better in this group of points, though other labels may be the ones to suffer."
  },
  {
    "term": "group",
    "pattern": "groups?",
    "meaning": "Points whose labels compete for the same room. Each group can be solved without regard to the others."
  },
  {
    "term": "best",
    "pattern": "new best|best f|best S|best solution",
    "meaning": "The best solution met so far: POPMUSIC goes by f, and tabu search by c. S can get worse, so the search keeps a copy of the best and returns that."
  },
  {
    "term": "f",
    "pattern": "f\\(S\\)|f",
    "meaning": "f(S) is the number of labels in conflict in the solution S. It is what we want to be small."
  },
  {
    "term": "c",
    "pattern": "c\\(S\\)|c",
    "meaning": "c(S) is the penalty of the solution S: the Δ of all its labels added up, so each overlap counts from both sides. It notices every overlap that goes, which f does not, so it guides tabu search."
  },
  {
    "term": "S",
    "pattern": "S",
    "meaning": "The solution: one chosen candidate for every point, as on the whole map."
  },
  {
    "term": "Δ",
    "pattern": "Δ",
    "meaning": "What one candidate is charged: its own weight, plus 1 and the other's weight for each label that it overlaps. It is not the change in c, which also counts what the other labels are charged."
  },
  {
    "term": "weight",
    "pattern": "weights?|[Pp]references",
    "meaning": "How much a position is disliked. With preferences on, north-east weighs 0, north-west 0.4, south-west 0.6 and south-east 0.9. With them off, every weight is 0."
  },
  {
    "term": "tabu search",
    "pattern": "[Tt]abu search",
    "meaning": "The optimiser. In each iteration it makes the allowed move to the lowest Δ, even uphill, and at the end it returns the solution with the lowest c that it saw. It ends at c = 0, or after a set number of iterations: on a sub-problem, ten times r by default."
  },
  {
    "term": "tabu",
    "pattern": "tabu",
    "meaning": "A point that has just moved may not move again until its tenure ends, except by aspiration. “tabu 3” means for three more iterations."
  },
  {
    "term": "tenure",
    "pattern": "[Tt]enures?",
    "meaning": "The number of iterations for which a moved point stays tabu. By default it is 9, and longer the more labels are in conflict."
  },
  {
    "term": "aspiration",
    "pattern": "[Aa]spiration",
    "meaning": "The exception to tabu: a tabu point may move if that gives a lower c than any seen in this search."
  },
  {
    "term": "uphill",
    "pattern": "uphill",
    "meaning": "To a worse solution. It is the only way out of a local optimum."
  },
  {
    "term": "local optimum",
    "pattern": "local optimum",
    "meaning": "A solution that no single move improves, though a better one may lie several moves away."
  },
  {
    "term": "optimum",
    "pattern": "optimum",
    "meaning": "The lowest f that any solution has; or, where labels are hidden, the least that must be."
  },
  {
    "term": "move",
    "pattern": "move(?= \\d)|[Aa] move",
    "meaning": "One label going to another of its point's candidates, or into or out of hiding."
  },
  {
    "term": "iteration",
    "pattern": "[Ii]terations?",
    "meaning": "One round of tabu search: it scans the candidate list, and makes one move if any is allowed."
  },
  {
    "term": "m",
    "pattern": "now and then|period m",
    "meaning": "Every m iterations, tabu search recounts f and sets the tenure and the candidate list's length from it."
  },
  {
    "term": "R, sub-problem",
    "pattern": "[Ss]ub-problems?|R",
    "meaning": "A sub-problem, R, is a seed and the parts that have joined it. It is optimised on its own."
  },
  {
    "term": "r",
    "pattern": "r",
    "meaning": "The most parts in a sub-problem, the seed included. A larger r sees further, and takes more work."
  },
  {
    "term": "part",
    "pattern": "parts?",
    "meaning": "The unit that POPMUSIC works with: here, one point with its label."
  },
  {
    "term": "random seed",
    "pattern": "[Rr]andom seed",
    "meaning": "The number from which random choices start. It has nothing to do with a sub-problem's seed."
  },
  {
    "term": "seed",
    "pattern": "[Ss]eeds?",
    "meaning": "The part from which a sub-problem grows. The parts that are not in O take turns, by default in the order of their numbers."
  },
  {
    "term": "waiting",
    "pattern": "waiting|waits?",
    "meaning": "A point outside R that has a candidate overlapping a candidate of a part, and so may join R."
  },
  {
    "term": "cost",
    "pattern": "costs?",
    "meaning": "How closely a waiting point is tied to R: the number of overlaps between its candidates and those of the parts. The highest cost joins next."
  },
  {
    "term": "O",
    "pattern": "O",
    "meaning": "The set of parts that were tried as the seed and brought no new best. A new best takes the parts of its R out again. The run stops when O holds every part."
  },
  {
    "term": "working copy",
    "pattern": "[Ww]orking copy",
    "meaning": "The optimiser moves a copy of R's labels. It is written back into S if it is better, or else thrown away."
  },
  {
    "term": "border",
    "pattern": "[Bb]order",
    "meaning": "The labels just outside R. The paper's method ignores them; when fixed, they count as obstacles."
  },
  {
    "term": "work limit",
    "pattern": "[Ww]ork limit",
    "meaning": "A budget: the most moves that a search may weigh. The search then ends at the best solution that it found within that work."
  },
  {
    "term": "work",
    "pattern": "moves weighed|work",
    "meaning": "The number of possible moves that a search has weighed, that is, looked at. It measures effort on any computer."
  },
  {
    "term": "optimiser",
    "pattern": "[Oo]ptimiser",
    "meaning": "The method that improves a sub-problem. The paper's is tabu search."
  },
  {
    "term": "annealing",
    "pattern": "[Aa]nneal(?:ing)?|temperature",
    "meaning": "An optimiser that tries random moves. It accepts a worse one by luck, less often as its temperature falls."
  },
  {
    "term": "greedy",
    "pattern": "greedy",
    "meaning": "An optimiser that places each label once, where it costs least so far."
  },
  {
    "term": "descent",
    "pattern": "[Dd]escent",
    "meaning": "An optimiser that makes only moves that help, and so ends in a local optimum."
  },
  {
    "term": "dominated",
    "pattern": "dominated|Reductions",
    "meaning": "A candidate is dominated if another of its point is at least as good whatever happens, so Auto drops it."
  },
  {
    "term": "CP-SAT",
    "pattern": "CP-SAT",
    "meaning": "A solver from OR-Tools that can prove a solution to be optimal."
  },
  {
    "term": "matrix A",
    "pattern": "[Mm]atrix A",
    "meaning": "A row and a column for each candidate. The diagonal holds the weights, and the rest what overlaps add to Δ."
  },
  {
    "term": "n",
    "pattern": "n",
    "meaning": "The number of points."
  },
  {
    "term": "p",
    "pattern": "p",
    "meaning": "The number of candidates that each point has."
  }
]
