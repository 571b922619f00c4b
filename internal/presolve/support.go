package presolve

import "github.com/cumulus-solver/cumulus/model"

// A Support is the complete definition of an implied resource, for use in a proof.
type Support struct {
	// Tasks have their heights in Heights.
	Tasks   []model.Task
	Heights []int64
	Limit   int64
	Zones   []Zone
}

// A Zone is an interval [From, To) with its own limit. If FromMakespan is set, its times are
// relative to the makespan.
type Zone struct {
	From, To, Limit int64
	FromMakespan    bool
}

// buildSupport returns nil for an original resource.
func (r *reasoner) buildSupport(res resource) *Support {
	if res.rule == Energy {
		return nil
	}
	s := &Support{Limit: res.limit}
	for _, part := range res.demands {
		s.Tasks, s.Heights = append(s.Tasks, r.activities[part.activity].Task), append(s.Heights, part.height)
	}
	return s
}

// buildZonedSupport returns the resource that proves the preemptive bound.
func (r *reasoner) buildZonedSupport(x *preemptiveRelaxation) *Support {
	s := r.buildSupport(resource{demands: toDemands(x.provenWeights), limit: x.provenLimits[len(x.zones)]})
	for i, z := range x.zones {
		from := z.from
		if z.fromMakespan {
			from = -z.from - z.length
		}
		s.Zones = append(s.Zones, Zone{from, from + z.length, min(x.provenLimits[i], s.Limit), z.fromMakespan})
	}
	return s
}
