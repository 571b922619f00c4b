package bestknown

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// infeasibleMakespan is the value by which PSPLIB marks an infeasible instance.
const infeasibleMakespan = 16384

var (
	tableNamePattern   = input.NewPattern(`([a-z]\d+)(opt|hrs|lb)\.(sm|mm)\b`)
	setAndTypePattern  = input.NewPattern(`instance set\s*:\s*([a-z]\d+)\s+type\s*:\s*(sm|mm)\b`)
	headerPattern      = input.NewPattern(`(?m)^\W*par\w*\W+inst.*$`)
	columnTitlePattern = input.NewPattern(`\b(ub|upper|lb|lower|makespan|opt|optimum|author|date|cpu)\b`)
	rowPattern         = input.NewPattern(`(?m)^[ \t]*\d+[ \t,;]+\d+([ \t,;]|$)`)
)

// IsTableName reports whether a file has the name of a PSPLIB table. These share the extensions of instance files.
func IsTableName(name string) bool { return tableNamePattern().MatchString(normalizeName(name)) }

// A boundKind is the meaning of a column. It is a bit set.
type boundKind uint8

const (
	lowerBound boundKind = 1 << iota
	upperBound
	optimum = lowerBound | upperBound
)

func newBounds(kind boundKind, value int64) (bounds Bounds) {
	if kind&lowerBound != 0 {
		bounds.Lower = &value
	}
	if kind&upperBound != 0 {
		bounds.Upper = &value
	}
	return bounds
}

// A psplibLayout describes a table whose rows have a parameter group, an instance number and then the columns.
type psplibLayout struct {
	set, extension string
	columns        []boundKind
}

// parseLayout reads the layout from the file name and the lowercase text before the first row.
func parseLayout(fileName, introduction string) (layout psplibLayout, err error) {
	var nameSuffix string
	if match := tableNamePattern().FindStringSubmatch(normalizeName(fileName)); match != nil {
		layout.set, nameSuffix, layout.extension = match[1], match[2], match[3]
	} else if match := setAndTypePattern().FindStringSubmatch(introduction); match != nil {
		layout.set, layout.extension = match[1], match[2]
	} else {
		// The introduction may cite another table of the same set, which identifies the set but not the columns.
		for _, match := range tableNamePattern().FindAllStringSubmatch(introduction, -1) {
			if layout.set != "" && (layout.set != match[1] || layout.extension != match[3]) {
				return layout, errors.New("the table cites several instance sets; give the file its PSPLIB name, such as j30opt.sm")
			}
			layout.set, layout.extension = match[1], match[3]
		}
	}
	if layout.set == "" {
		return layout, errors.New("the table does not name its instance set; give the file its PSPLIB name, such as j30opt.sm")
	}
	layout.columns = parseColumns(headerPattern().FindString(introduction), nameSuffix)
	if layout.columns == nil {
		return layout, errors.New(`expected a header such as "Par Inst UB LB", or a PSPLIB file name such as j30opt.sm`)
	}
	return layout, nil
}

// parseColumns reads the columns from the header. If it names none, nameSuffix ("opt", "hrs" or "lb") determines them.
func parseColumns(header, nameSuffix string) (columns []boundKind) {
	titles := columnTitlePattern().FindAllString(header, -1)
	kindOfTitle := map[string]boundKind{
		"ub": upperBound, "upper": upperBound, "makespan": upperBound, "lb": lowerBound, "lower": lowerBound, "opt": optimum, "optimum": optimum,
	}
	// Only PSPLIB's tables of optima have a CPU time.
	if nameSuffix == "opt" || nameSuffix == "" && slices.Contains(titles, "cpu") {
		kindOfTitle["makespan"] = optimum
	}
	for _, title := range titles {
		if kindOfTitle[title] == 0 {
			break // as in "Author LB"
		}
		columns = append(columns, kindOfTitle[title])
	}
	if columns == nil {
		return map[string][]boundKind{"opt": {optimum}, "hrs": {upperBound}, "lb": {upperBound, lowerBound}}[nameSuffix]
	}
	return columns
}

// readPSPLIB adds the rows of a PSPLIB table. With an error, it returns the offset of the invalid line.
func (t Table) readPSPLIB(text, fileName string) (offset int, err error) {
	firstRow := rowPattern().FindStringIndex(text)
	if firstRow == nil {
		return 0, nil
	}
	offset = firstRow[0]
	layout, err := parseLayout(fileName, strings.ToLower(text[:offset]))
	if err != nil {
		return offset, err
	}
	for line := range strings.Lines(text[offset:]) {
		if rowPattern().MatchString(line) {
			if err := t.addPSPLIBRow(line, layout); err != nil {
				return offset, err
			}
		}
		offset += len(line)
	}
	return 0, nil
}

func (t Table) addPSPLIBRow(line string, layout psplibLayout) error {
	tokens := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;*", r) })
	numbers := make([]int64, 2+len(layout.columns))
	if len(tokens) < len(numbers) {
		return fmt.Errorf("expected %d numbers in the row, got %d", len(numbers), len(tokens))
	}
	for i := range numbers {
		number, err := input.ParseInteger(tokens[i])
		if err != nil {
			return err
		}
		numbers[i] = number
	}
	instance := fmt.Sprintf("%s%d_%d.%s", layout.set, numbers[0], numbers[1], layout.extension)
	if slices.Contains(numbers[2:], infeasibleMakespan) {
		return t.addBounds("", instance, Bounds{Infeasible: true})
	}
	for i, kind := range layout.columns {
		if err := t.addBounds("", instance, newBounds(kind, numbers[2+i])); err != nil {
			return err
		}
	}
	return nil
}
