package bench

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/bench/archive"
	"github.com/cumulus-solver/cumulus/internal/bench/bestknown"
	"github.com/cumulus-solver/cumulus/internal/bench/results"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An Instance is a project file with its SHA-256 and its known bounds.
type Instance struct {
	archive.Entry
	Hash  string
	Known bestknown.Bounds
}

// CollectInstances finds the instances in files, directories, archives and lists, without
// duplicates.
func CollectInstances(paths []string) ([]*Instance, error) {
	var expandedPaths []string
	for _, path := range paths {
		expandedPaths = append(expandedPaths, expandList(path)...)
	}
	var instances []*Instance
	seen := map[results.Key]bool{}
	for entry, err := range archive.Walk(expandedPaths) {
		if err != nil {
			return nil, err
		}
		hash := sha256.Sum256(entry.Data)
		instance := &Instance{Entry: entry, Hash: hex.EncodeToString(hash[:])}
		// Invalid UTF-8 would not survive the JSON round trip of a row.
		instance.Name, instance.Set = strings.ToValidUTF8(entry.Name, "?"), strings.ToValidUTF8(entry.Set, "?")
		if key := (Run{Instance: instance}).Key(); !seen[key] {
			instances, seen[key] = append(instances, instance), true
		}
	}
	return instances, nil
}

// expandList returns the paths in a list file, or only path if it is not a list. A list is a .txt
// or .list file with one path per line, relative to the list, of which at least one exists.
func expandList(path string) []string {
	if !slices.Contains([]string{".txt", ".list"}, strings.ToLower(filepath.Ext(path))) {
		return []string{path}
	}
	var listedPaths []string
	for line := range strings.Lines(readText(path)) {
		switch name := strings.TrimSpace(line); {
		case name == "" || name[0] == '#':
		case filepath.IsAbs(name):
			listedPaths = append(listedPaths, name)
		default:
			listedPaths = append(listedPaths, filepath.Join(filepath.Dir(path), name))
		}
	}
	if !slices.ContainsFunc(listedPaths, func(name string) bool { _, err := os.Stat(name); return err == nil }) {
		return []string{path}
	}
	return listedPaths
}

// readText returns "" for an unreadable file. [archive.Walk] reports the error later.
func readText(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	text, _ := input.ReadText(file)
	return text
}
