package heuristic

import (
	"context"
	"math"

	"github.com/cumulus-solver/cumulus/internal/heuristic/jobs"
	"github.com/cumulus-solver/cumulus/internal/heuristic/tabu"
	"github.com/cumulus-solver/cumulus/internal/problem"
)

// A searchKind identifies one of the searches that share the runs of a [Search].
type searchKind int

const (
	orderKind searchKind = iota
	insertionKind
	tabuKind
	sumKind
	listKind
	searchKindCount
)

// shopSearches holds the searches that sequence machines. Each is nil unless the problem suits it.
type shopSearches struct {
	// jobSearches is indexed by kind. They search the original problem, and the others the one in shop.
	jobSearches [tabuKind]*jobs.Search
	tabu        *tabu.Search
	sums        *tabu.SumSearch
	shop        *expansion
	// leader found the best schedule. virtualTimes grows with each run, inversely to its search's weight.
	leader       searchKind
	virtualTimes [searchKindCount]int64
}

func newShopSearches(ctx context.Context, original *problem.Problem, shop *expansion, seed uint64) shopSearches {
	s := shopSearches{tabu: tabu.New(ctx, shop.expanded, seed), sums: tabu.NewSumSearch(ctx, shop.expanded, seed), shop: shop, leader: searchKindCount}
	s.jobSearches[orderKind], s.jobSearches[insertionKind] = jobs.New(ctx, original, seed)
	return s
}

// SequencesMachines reports whether the searches for shops do most of the work.
func (s *shopSearches) SequencesMachines() bool {
	return s.tabu != nil || s.sums != nil || s.jobSearches != [tabuKind]*jobs.Search{}
}

// MovesJobs reports whether the problem is a shop in which whole jobs are moved.
func (s *Search) MovesJobs() bool {
	s.addShopSearches()
	return s.jobSearches != [tabuKind]*jobs.Search{}
}

// computeWeights returns each search's share of the runs. The list search keeps a share, for the
// shops that suit it better.
func (s *shopSearches) computeWeights() (weights [searchKindCount]int64) {
	const plainTabuWeight, orderWeight, sequenceWeight, leaderWeight = 15, 12, 4, 8
	weights[listKind] = 1
	if s.tabu != nil && s.tabu.IsPlain() && s.jobSearches == [tabuKind]*jobs.Search{} {
		weights[tabuKind] = plainTabuWeight
		return weights
	}
	// The other searches refine the orders, and so lead even where the orders cause the progress.
	if s.jobSearches[orderKind] != nil {
		weights[orderKind] = orderWeight
	}
	if s.jobSearches[insertionKind] != nil {
		weights[insertionKind] = sequenceWeight
	}
	if s.tabu != nil {
		weights[tabuKind] = sequenceWeight
	}
	if s.sums != nil {
		weights[sumKind] = sequenceWeight
	}
	if s.leader < searchKindCount {
		weights[s.leader] += leaderWeight
	}
	return weights
}

// selectSearch returns the search of the next run, by weighted fair queueing.
func (s *shopSearches) selectSearch() (chosen searchKind) {
	const period = 720_720 // a multiple of the weights
	if !s.SequencesMachines() {
		return listKind
	}
	earliest := int64(math.MaxInt64)
	for kind, weight := range s.computeWeights() {
		if weight > 0 && s.virtualTimes[kind]+period/weight < earliest {
			chosen, earliest = searchKind(kind), s.virtualTimes[kind]+period/weight
		}
	}
	s.virtualTimes[chosen] = earliest
	return chosen
}

func (s *Search) runSearch(kind searchKind, work, lowerBound int64) (problem.Schedule, bool) {
	switch kind {
	case listKind:
		return s.runListSearch(work, lowerBound)
	case tabuKind:
		if schedule, found := s.tabu.Run(work, lowerBound); found {
			return s.importExpanded(schedule, s.tabu.Objective())
		}
	case sumKind:
		if schedule, found := s.sums.Run(work, lowerBound); found {
			return s.importExpanded(schedule, s.sums.Objective())
		}
	default:
		if schedule, found := s.jobSearches[kind].Run(work, lowerBound); found {
			s.importRegular(schedule, s.jobSearches[kind].Objective())
			return schedule, true
		}
	}
	return problem.Schedule{}, false
}

// importExpanded imports a schedule of the problem in shop, and returns it if it is the best.
func (s *Search) importExpanded(schedule problem.Schedule, value int64) (problem.Schedule, bool) {
	if value >= s.value {
		return problem.Schedule{}, false
	}
	s.importMerged(s.shop.convertToOriginal(schedule), problem.Schedule{}, value)
	return s.expandBest(), true
}

// shareBest passes the best schedule to the searches for shops.
func (s *Search) shareBest() {
	if s.value == math.MaxInt64 {
		return
	}
	if s.tabu != nil {
		s.tabu.Import(s.shop.convertToExpanded(s.best))
	}
	if s.sums != nil {
		s.sums.Import(s.shop.convertToExpanded(s.best), s.value)
	}
	for _, search := range s.jobSearches {
		if search != nil {
			search.Import(s.expandBest(), s.value)
		}
	}
}
