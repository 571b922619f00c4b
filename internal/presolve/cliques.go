package presolve

// Cliques of mutually exclusive activities, across resources and precedences (Baptiste and Le Pape;
// Baptiste and Demassey). A clique of large total duration is grown greedily from each activity, in
// O(n²) per element.

import "slices"

// maxSeeds is the number of activities up to which a clique is grown from every one.
const maxSeeds = 40

// findCliques returns maximal cliques in which some pair has no fixed order.
func (r *reasoner) findCliques() []resource {
	var cliques []resource
	covered := newBitset(len(r.activities))
	for _, seed := range r.sortByDuration() {
		// A seed that is already in a clique often yields the same clique.
		if !r.canContinue() || (covered.has(seed) && len(r.activities) > maxSeeds) {
			continue
		}
		clique := resource{rule: Cliques, demands: r.growClique(seed), limit: 1}
		for _, s := range clique.demands {
			covered.add(s.activity)
		}
		if r.hasUnorderedPair(clique) {
			cliques = append(cliques, clique)
		}
	}
	return cliques
}

func (r *reasoner) growClique(seed int) []demand {
	clique := []demand{{seed, 1}}
	candidates := slices.Clone(r.relations.excludes[seed])
	for next := r.selectCliqueCandidate(candidates); next >= 0; next = r.selectCliqueCandidate(candidates) {
		clique = append(clique, demand{next, 1})
		candidates.intersect(r.relations.excludes[next])
	}
	return mergeDemands(clique, 1)
}

// selectCliqueCandidate returns the candidate with the highest score, or -1. The score is its
// weighted duration plus the durations of the candidates that remain after adding it.
func (r *reasoner) selectCliqueCandidate(candidates bitset) int {
	const ownWeight = 3 // about one in ownWeight of the remaining candidates joins the clique
	best, bestScore := -1, int64(-1)
	kept := newBitset(len(r.activities))
	for i := range candidates.all() {
		copy(kept, candidates)
		kept.intersect(r.relations.excludes[i])
		score, steps := ownWeight*r.activities[i].duration, 5+len(kept)
		for j := range kept.all() {
			score += r.activities[j].duration
			steps++
		}
		if !r.budget.Consume(steps) {
			return -1
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// hasUnorderedPair reports whether two activities of res are disjoint but not ordered by the lags.
func (r *reasoner) hasUnorderedPair(res resource) bool {
	lags := r.relations.lags
	for k, a := range res.demands {
		for _, b := range res.demands[:k] {
			i, j := a.activity, b.activity
			if r.relations.resourceConflicts[i].has(j) && lags[i][j] < 0 && lags[j][i] < 0 {
				return true
			}
		}
	}
	return false
}
