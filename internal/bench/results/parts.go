package results

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// MaxParts is the maximum number of parts in a split.
const MaxParts = 9999

// The file name of a part has the name of the split, the part number and the part count. The name
// of the split ends with a digest of all parts, so the rows suffice to detect a missing or modified
// part.
var partNamePattern = regexp.MustCompile(`^(.*-([0-9a-f]{8}))\.([0-9]{1,4})-of-([0-9]{1,4})\.json$`)

// FormatPartNames returns the file names for the parts of a split, given their contents.
func FormatPartNames(stem string, files [][]byte) []string {
	hashes, names := make([]string, len(files)), make([]string, len(files))
	for i, file := range files {
		sum := sha256.Sum256(file)
		hashes[i] = hex.EncodeToString(sum[:])
	}
	splitName, partCount := stem+"-"+computeDigest(hashes), strconv.Itoa(len(files))
	for i := range names {
		names[i] = fmt.Sprintf("%s.%0*d-of-%s.json", splitName, len(partCount), i+1, partCount)
	}
	return names
}

func computeDigest(hashes []string) string {
	sum := sha256.Sum256([]byte(strings.Join(hashes, "")))
	return hex.EncodeToString(sum[:4])
}

// A Split has the rows for the parts of one project.
type Split struct {
	name, digest string
	rowsByPart   [][]Row
}

// FindSplits groups the rows of parts by split, and sorts the splits by name.
func FindSplits(rows []Row) []*Split {
	splitsByKey := map[string]*Split{}
	for _, row := range rows {
		match := partNamePattern.FindStringSubmatch(row.Instance)
		if match == nil {
			continue
		}
		partNumber, _ := strconv.Atoi(match[3]) // the pattern matches at most four digits
		partCount, _ := strconv.Atoi(match[4])
		if partNumber < 1 || partNumber > partCount {
			continue
		}
		key := fmt.Sprint(match[1], " ", partCount)
		if splitsByKey[key] == nil {
			splitsByKey[key] = &Split{name: match[1], digest: match[2], rowsByPart: make([][]Row, partCount)}
		}
		splitsByKey[key].rowsByPart[partNumber-1] = append(splitsByKey[key].rowsByPart[partNumber-1], row)
	}
	var splits []*Split
	for _, key := range slices.Sorted(maps.Keys(splitsByKey)) {
		splits = append(splits, splitsByKey[key])
	}
	return splits
}

// Summarize states what the results of the parts prove about the original project.
func (s *Split) Summarize() string {
	var missingParts, unprovenParts []int
	var bestRow *Row
	for i, rows := range s.rowsByPart {
		for _, row := range rows {
			if row.hasSchedule() && (bestRow == nil || *row.Objective < *bestRow.Objective) {
				bestRow = &row
			}
		}
		if len(rows) == 0 {
			missingParts = append(missingParts, i+1)
		} else if !slices.ContainsFunc(rows, func(row Row) bool { return row.Status.IsProven() }) {
			unprovenParts = append(unprovenParts, i+1)
		}
	}
	var caveats []string
	if len(missingParts) > 0 {
		caveats = append(caveats, "missing: "+formatPartList(missingParts))
	} else if !s.matchesDigest() {
		caveats = append(caveats, "a part was changed after the split")
	}
	if len(unprovenParts) > 0 {
		caveats = append(caveats, "still open: "+formatPartList(unprovenParts))
	}
	summary := "undecided"
	switch {
	case bestRow != nil:
		summary = fmt.Sprintf("%s has a schedule of %d", bestRow.Instance, *bestRow.Objective)
		if len(caveats) == 0 {
			summary += ", and no part has a better one"
		}
	case len(caveats) == 0:
		summary = fmt.Sprintf("every part is refuted (%d of %[1]d), so there is no schedule", len(s.rowsByPart))
	}
	return s.name + ": " + strings.Join(append([]string{summary}, caveats...), "; ")
}

func (row Row) hasSchedule() bool {
	return row.Objective != nil && (row.Status == Optimal || row.Status == Feasible)
}

// matchesDigest reports whether all rows are for unmodified parts. It requires at least one row per
// part.
func (s *Split) matchesDigest() bool {
	hashes := make([]string, len(s.rowsByPart))
	for i, rows := range s.rowsByPart {
		hashes[i] = rows[0].Hash
		if slices.ContainsFunc(rows, func(row Row) bool { return row.Hash != hashes[i] }) {
			return false
		}
	}
	return computeDigest(hashes) == s.digest
}

func formatPartList(numbers []int) string {
	const maxListed = 10
	tokens := make([]string, min(len(numbers), maxListed))
	for i := range tokens {
		tokens[i] = strconv.Itoa(numbers[i])
	}
	list := strings.Join(tokens, ", ")
	switch {
	case len(numbers) == 1:
		return "part " + list
	case len(numbers) > maxListed:
		return fmt.Sprintf("parts %s and %d more", list, len(numbers)-maxListed)
	default:
		return "parts " + list
	}
}
