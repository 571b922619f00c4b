package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
)

const boundsFileName = "bounds.csv"

// ApplyBounds sets the tightest bounds from the tables at paths on each instance, and returns the
// number of instances without bounds.
//
// Different sets may reuse instance names, so a table in a directory that is named after a set
// applies only to that set. If a path is a directory, the bounds.csv files in it and in its
// subdirectories apply only to the sets that their directories are named after.
func ApplyBounds(instances []*Instance, paths []string) (unknownCount int, err error) {
	for _, path := range paths {
		files, isSetSpecific, err := findTables(path)
		if err != nil {
			return 0, err
		}
		for _, file := range files {
			if err := applyTable(instances, file, isSetSpecific); err != nil {
				return 0, err
			}
		}
	}
	for _, instance := range instances {
		if instance.Known == (bestknown.Bounds{}) {
			unknownCount++
		}
	}
	return unknownCount, nil
}

func findTables(path string) (files []string, isSetSpecific bool, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, false, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, false, err
	}
	files = []string{filepath.Join(path, boundsFileName)}
	for _, entry := range entries {
		files = append(files, filepath.Join(path, entry.Name(), boundsFileName))
	}
	files = slices.DeleteFunc(files, func(file string) bool { _, err := os.Stat(file); return err != nil })
	if len(files) == 0 {
		return nil, false, fmt.Errorf("%s: no %s in the directory or its subdirectories", path, boundsFileName)
	}
	return files, true, nil
}

func applyTable(instances []*Instance, path string, isSetSpecific bool) error {
	absolutePath, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	directoryName := filepath.Base(filepath.Dir(absolutePath))
	setInstances := slices.DeleteFunc(slices.Clone(instances), func(instance *Instance) bool { return instance.Set != directoryName })
	if isSetSpecific && len(setInstances) == 0 {
		return nil
	}
	if len(setInstances) > 0 {
		instances = setInstances
	}
	table, err := bestknown.Load(path)
	if err != nil {
		return err
	}
	for _, instance := range instances {
		bounds, err := table.LookupInSet(instance.Set, instance.Name)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		instance.Known = instance.Known.Intersect(bounds)
	}
	return nil
}
