// Package bestknown reads tables of the best known bounds of benchmark instances: CSV files and workbooks,
// including Ghent University's (columns.go), PSPLIB's text tables (psplib.go), and RCPSPLib's bks.json (json.go).
package bestknown

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// Bounds are the known bounds on the optimum of an instance. A nil bound is unknown.
type Bounds struct {
	Lower      *int64 `json:"lower,omitempty"`
	Upper      *int64 `json:"upper,omitempty"`
	Infeasible bool   `json:"infeasible,omitempty"`
}

// A Table maps lowercase file names of instances to their bounds. A name that denotes different instances in several
// sets has the key "set/name".
type Table map[string]Bounds

// Lookup finds an instance by file name, ignoring its directory, case and .gz suffix. If the table
// has an extension, it must match, because j301_1.sm and j301_1.mm are different instances.
func (t Table) Lookup(instance string) (Bounds, bool) {
	name := normalizeName(instance)
	bounds, ok := t[name]
	if !ok {
		bounds, ok = t[strings.TrimSuffix(name, path.Ext(name))]
	}
	return bounds, ok
}

// LookupInSet is like [Table.Lookup], but also resolves a name that several sets use. It fails if set is none of those.
func (t Table) LookupInSet(set, instance string) (Bounds, error) {
	name := normalizeName(instance)
	if bounds, ok := t[input.NormalizeHeader(set)+"/"+name]; ok {
		return bounds, nil
	}
	if bounds, ok := t.Lookup(instance); ok {
		return bounds, nil
	}
	var sets []string
	for key := range t {
		if otherSet, otherName, _ := strings.Cut(key, "/"); otherName == name {
			sets = append(sets, otherSet)
		}
	}
	if sets == nil {
		return Bounds{}, nil
	}
	slices.Sort(sets)
	return Bounds{}, fmt.Errorf("%s has different bounds in the sets %s; rename its directory or archive from %s to one of these",
		input.Quote(instance), strings.Join(sets, ", "), input.Quote(set))
}

func normalizeName(instance string) string {
	return strings.TrimSuffix(strings.ToLower(path.Base(strings.ReplaceAll(instance, `\`, "/"))), ".gz")
}

// Load reads a table from a file.
func Load(path string) (Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(file, path)
}

// Read reads a table. The file name appears in errors, and identifies the instance set of a PSPLIB
// table.
func Read(r io.Reader, name string) (Table, error) {
	data, err := input.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	table := Table{}
	if workbook.HasSignature(data) {
		err = table.readWorkbook(data, name)
	} else {
		err = table.readText(data, name)
	}
	if err != nil {
		return nil, err
	}
	if len(table) == 0 {
		return nil, fmt.Errorf("%s: no bounds found; expected the columns instance, lower and upper, "+
			"or a table from PSPLIB, RCPSPLib or Ghent University", name)
	}
	table.removeRedundantSets()
	return table, nil
}

func (t Table) readText(data []byte, fileName string) error {
	text, _, err := input.Decode(data, nil)
	if err != nil {
		return fmt.Errorf("%s: %w", fileName, err)
	}
	var offset int
	if jsonPattern().MatchString(text) {
		offset, err = t.readJSON(text)
	} else if sheet := input.NewCSVReader(text, isHeader); sheet != nil {
		offset, err = t.readCSV(sheet)
	} else {
		offset, err = t.readPSPLIB(text, fileName)
	}
	if err != nil {
		return fmt.Errorf("%s:%d: %w", fileName, 1+strings.Count(text[:offset], "\n"), err)
	}
	return nil
}

// removeRedundantSets replaces the keys "set/name" by "name" where all sets have the same bounds for that name.
func (t Table) removeRedundantSets() {
	keysByName := map[string][]string{}
	for key := range t {
		keysByName[path.Base(key)] = append(keysByName[path.Base(key)], key)
	}
	for name, keys := range keysByName {
		bounds := t[keys[0]]
		if slices.ContainsFunc(keys, func(key string) bool { return !reflect.DeepEqual(t[key], bounds) }) {
			continue
		}
		for _, key := range keys {
			delete(t, key)
		}
		t[name] = bounds
	}
}

// addBounds intersects bounds with the existing bounds of the instance. set may be empty.
func (t Table) addBounds(set, instance string, bounds Bounds) error {
	if instance == "" {
		return errors.New("the instance name is empty")
	}
	key := path.Join(input.NormalizeHeader(set), normalizeName(instance))
	bounds = bounds.Intersect(t[key])
	switch {
	case bounds.Upper != nil && bounds.Infeasible:
		return fmt.Errorf("%s is infeasible, but has the upper bound %d", input.Quote(instance), *bounds.Upper)
	case bounds.Upper != nil && bounds.Lower != nil && *bounds.Lower > *bounds.Upper:
		return fmt.Errorf("%s has the lower bound %d above the upper bound %d", input.Quote(instance), *bounds.Lower, *bounds.Upper)
	}
	t[key] = bounds
	return nil
}

// Intersect returns the tighter of each bound of b and other.
func (b Bounds) Intersect(other Bounds) Bounds {
	b.Infeasible = b.Infeasible || other.Infeasible
	if b.Lower == nil || other.Lower != nil && *other.Lower > *b.Lower {
		b.Lower = other.Lower
	}
	if b.Upper == nil || other.Upper != nil && *other.Upper < *b.Upper {
		b.Upper = other.Upper
	}
	return b
}
