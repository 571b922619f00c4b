package translate

import (
	"github.com/cumulus-solver/cumulus/internal/format/flatzinc/syntax"
	"github.com/cumulus-solver/cumulus/internal/search/branching"
)

// A phase is one int_search or bool_search.
type phase struct {
	views     []view
	selection branching.Selection
	choice    branching.Choice
}

// A name that is not in these maps gets the zero value: input_order or indomain_min.
var (
	selections = map[string]branching.Selection{
		"first_fail": branching.SmallestDomain, "most_constrained": branching.SmallestDomain, "dom_w_deg": branching.SmallestDomain,
		"anti_first_fail": branching.LargestDomain, "smallest": branching.SmallestMin, "largest": branching.LargestMax,
	}
	choices = map[string]branching.Choice{
		"indomain_max": branching.MaxValue, "outdomain_min": branching.MaxValue,
		"indomain_split": branching.LowerHalf, "indomain_interval": branching.LowerHalf,
		"indomain_reverse_split": branching.UpperHalf,
		"indomain_middle":        branching.Middle, "indomain_median": branching.Middle, "indomain_random": branching.Random,
	}
)

// readPhases reads the search annotations, and ignores all others.
func (r *reader) readPhases(annotations []syntax.Expr) (phases []phase) {
	for _, a := range annotations {
		switch {
		case a.Name == "seq_search" && len(a.Items) == 1:
			phases = append(phases, r.readPhases(a.Items[0].Items)...)
		case (a.Name == "int_search" || a.Name == "bool_search") && len(a.Items) >= 3:
			views := r.readArray(a.Items[0], syntax.Int)
			phases = append(phases, phase{views, selections[a.Items[1].Name], choices[a.Items[2].Name]})
		}
	}
	return phases
}

// buildStrategy maps the views to the model's variables, and omits those that it lacks.
func buildStrategy(phases []phase, mapping variableMapping) (s branching.Strategy) {
	for _, p := range phases {
		next := branching.Phase{Selection: p.selection, Choice: p.choice}
		for _, x := range p.views {
			if v := mapping[x.v]; v != 0 {
				next.Views = append(next.Views, branching.View{Var: v, Scale: x.scale, Offset: x.offset})
			}
		}
		if len(next.Views) > 0 {
			s = append(s, next)
		}
	}
	return s
}
