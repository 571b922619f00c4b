package timetable

import (
	"github.com/cumulus-solver/cumulus/internal/cp/engine"
	"github.com/cumulus-solver/cumulus/internal/cp/resource"
)

// PostSweep posts the sweep propagator even if r qualifies for the packed one.
func PostSweep(e *engine.Engine, r resource.Resource) { postSweep(e, r, newForbiddenSets(e)) }
