package project

// A Schedule assigns a value to every decision of a project.
type Schedule struct {
	// Tasks and Resources follow the project's order in a schedule from the solver.
	Tasks     []Placement `json:"tasks"`
	Resources []Usage     `json:"resources"`
}

// A Placement holds a task's times, mode and demands. Its duration includes its pauses.
type Placement struct {
	Name string `json:"name"`
	// Mode counts from 1, and is 0 for a task without modes.
	Mode     int   `json:"mode,omitempty"`
	Start    int64 `json:"start"`
	Duration int64 `json:"duration"`
	End      int64 `json:"end"`
	// Demand is the amount that the task uses of each resource, by name, apart from AssignedResources.
	Demand map[string]int64 `json:"demand"`
	// Absent marks an optional task that does not run. All other fields but Name are then ignored.
	Absent bool `json:"absent,omitempty"`
	// AssignedResources names the resources for each [ResourceRequirement] of the task or its mode.
	AssignedResources [][]string `json:"assigned_resources,omitempty"`
}

// A Usage holds a resource's capacity and its peak load or, for a non-renewable resource, its total
// consumption.
type Usage struct {
	Name     string `json:"name"`
	Capacity int64  `json:"capacity"`
	Peak     int64  `json:"peak"`
	// Dimensions replaces Capacity and Peak for a resource that has [Resource.Dimensions].
	Dimensions *DimensionUsage `json:"-"`
}

// A DimensionUsage holds the fields of a [Usage] by dimension.
type DimensionUsage struct {
	Capacity, Peak map[string]int64
	// Order is [Resource.DimensionOrder].
	Order []string
}
