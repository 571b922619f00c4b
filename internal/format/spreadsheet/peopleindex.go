package spreadsheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var errNoPeopleTable = errors.New(`expected a table with the columns "name" and "skills", or with a column of marks for each skill`)

// A peopleIndex has the people and the skills of all people tables. It resolves the entries of resource cells.
type peopleIndex struct {
	tables       []*peopleTable
	people       []*person
	skills       []*skill
	personByName map[string]*person
	skillByName  map[string]*skill
	// isExhaustive makes a resource that the tables do not list an error.
	isExhaustive bool
	// references caches resolveEntry.
	references map[string][]reference
}

// A person is a row of a people table. It can also be a machine or a material.
type person struct {
	name                      string
	table                     *peopleTable
	capacity                  float64
	hasCapacity, isConsumable bool
	skills                    []*skill
	// isResource reports that the project has a resource for the person.
	isResource bool
}

// A skill is a skill, a role or a group.
type skill struct {
	name string
	// words are those of the normalized name.
	words   []string
	members []*person
	tables  []*peopleTable
	// isRequired reports that the plan names the skill. err is then fatal.
	isRequired bool
	err        *Error
	// parts are those of a compound name, such as "Fitter/Welder".
	parts []*skill
	// firstCell is set if the skill has members.
	firstCell peopleCell
}

type peopleCell struct {
	table  *peopleTable
	row    *Row
	column int
}

func newPeopleIndex(tables []*peopleTable) *peopleIndex {
	r := &peopleIndex{tables: tables, personByName: map[string]*person{}, skillByName: map[string]*skill{}, references: map[string][]reference{}}
	for _, table := range tables {
		table.addTo(r)
	}
	return r
}

func (r *peopleIndex) getOrAddPerson(name string, table *peopleTable) *person {
	key := normalizeLabel(name)
	if r.personByName[key] == nil {
		r.personByName[key] = &person{name: name, table: table, capacity: 1}
		r.people = append(r.people, r.personByName[key])
	}
	return r.personByName[key]
}

func (r *peopleIndex) getOrAddSkill(name string, table *peopleTable) *skill {
	key := normalizeLabel(name)
	s := r.skillByName[key]
	if s == nil {
		s = &skill{name: name, words: strings.Fields(key)}
		r.skillByName[key], r.skills = s, append(r.skills, s)
	}
	if !slices.Contains(s.tables, table) {
		s.tables = append(s.tables, table)
	}
	return s
}

func (s *skill) addMember(p *person) {
	if !p.hasSkill(s) {
		s.members, p.skills = append(s.members, p), append(p.skills, s)
	}
}

func (p *person) hasSkill(s *skill) bool { return slices.Contains(p.skills, s) }

// A reference is an entry of a resource cell. It has a person, a skill, or neither if name is unknown.
type reference struct {
	name, unitsText string
	person          *person
	skill           *skill
	// count is the number before a skill, or 0.
	count int
	// err reports an ambiguous entry.
	err error
}

func (ref reference) isKnown() bool { return ref.person != nil || ref.skill != nil }

// resolveCell returns the references in a cell. A comma separates entries unless it is part of a known name.
func (r *peopleIndex) resolveCell(cell string) (references []reference) {
	for _, part := range splitNames(cell, listSeparators[1:]) {
		if resolved := r.resolveEntry(part); resolved[0].isKnown() {
			references = append(references, resolved...)
			continue
		}
		for _, entry := range splitNames(part, ",") {
			references = append(references, r.resolveEntry(entry)...)
		}
	}
	return references
}

var (
	// qualifiedNamePattern matches "Ana (Fitter)" and "Fitter: Ana".
	qualifiedNamePattern = input.NewPattern(`^(.+?)\s*(?:\(([^()]+)\)|:\s*(.+))$`)
	// andPattern omits the slash, which can also mean "or".
	andPattern = input.NewPattern(`(?i)\s*[&+]\s*|\s+(?:and|und|et|y)\s+`)
)

// resolveEntry returns at least one reference.
func (r *peopleIndex) resolveEntry(entry string) []reference {
	if cached, ok := r.references[entry]; ok {
		return cached
	}
	references := []reference{r.resolveQuantity(entry)}
	if !references[0].isKnown() {
		var parts []reference
		for _, part := range andPattern().Split(entry, -1) {
			parts = append(parts, r.resolveQuantity(part))
		}
		if !slices.ContainsFunc(parts, func(part reference) bool { return !part.isKnown() }) {
			references = parts
		}
	}
	r.references[entry] = references
	return references
}

// resolveQuantity resolves a name with an optional count and units.
func (r *peopleIndex) resolveQuantity(entry string) reference {
	if ref := r.resolveName(entry, false); ref.isKnown() {
		return ref
	}
	if count, rest := cutCount(entry); count > 0 {
		name, unitsText := cutUnits(rest)
		if ref := r.resolveName(name, true); ref.skill != nil {
			ref.count, ref.unitsText = count, unitsText
			return ref
		}
	}
	name, unitsText := cutUnits(entry)
	ref := r.resolveName(name, true)
	ref.unitsText = unitsText
	return ref
}

var (
	countPattern = input.NewPattern(`(?i)^(?:any\s+)?(?:(\d{1,6})(?:\s*[×*]\s*|\s*x\s+|\s+)|(\pL+)\s+)(.+)$`)
	// countWords has the words for 1, 2 and so on.
	countWords = []string{"any a an one ein eine einen un une uno una", "two zwei deux dos", "three drei trois tres", "four vier quatre cuatro",
		"five funf cinq cinco", "six sechs seis", "seven sieben sept siete", "eight acht huit ocho", "nine neun neuf nueve", "ten zehn dix diez"}
)

// parseCountWord returns 0 for a word that is not a count.
func parseCountWord(word string) int {
	word = normalizeLabel(word)
	return 1 + slices.IndexFunc(countWords, func(words string) bool { return slices.Contains(strings.Fields(words), word) })
}

// cutCount splits "2 fitters", "2x Fitter" or "any two fitters". count is 0 for other text.
func cutCount(entry string) (count int, rest string) {
	match := countPattern().FindStringSubmatch(entry)
	if match == nil {
		return 0, entry
	}
	if count, err := strconv.Atoi(match[1]); err == nil {
		return count, match[3]
	}
	if count = parseCountWord(match[2]); count > 0 {
		return count, match[3]
	}
	if rest, hasAny := strings.CutPrefix(strings.ToLower(entry), "any "); hasAny { // the skill has several words
		return 1, rest
	}
	return 0, entry
}

// resolveName finds a person, a skill, or a person qualified by a skill. hasQuantity permits a plural.
func (r *peopleIndex) resolveName(name string, hasQuantity bool) reference {
	key := normalizeLabel(name)
	ref := reference{name: name, person: r.personByName[key], skill: r.skillByName[key]}
	if ref.person != nil {
		if ref.skill != nil && slices.ContainsFunc(ref.skill.members, func(member *person) bool { return member != ref.person }) {
			ref.err = fmt.Errorf("%s is both a name and a skill in %s; rename one of them", input.Quote(name), ref.person.table.table.describe())
		}
		ref.skill = nil
	}
	if ref.isKnown() {
		return ref
	}
	if match := qualifiedNamePattern().FindStringSubmatch(name); match != nil {
		first, second := normalizeLabel(match[1]), normalizeLabel(match[2]+match[3])
		p, s := r.personByName[first], r.skillByName[second]
		if p == nil {
			p, s = r.personByName[second], r.skillByName[first]
		}
		if p != nil && s != nil {
			if ref.person = p; !p.hasSkill(s) {
				ref.err = fmt.Errorf("%s does not have the skill %s", input.Quote(p.name), input.Quote(s.name))
			}
			return ref
		}
	}
	ref.skill, ref.err = r.findInflectedSkill(name, hasQuantity)
	return ref
}

// findInflectedSkill finds the skill of which name is the singular or the plural.
func (r *peopleIndex) findInflectedSkill(name string, allowsPlural bool) (found *skill, err error) {
	words := strings.Fields(normalizeLabel(name))
	for _, s := range r.skills {
		isPlural := slices.EqualFunc(words, s.words, isSameOrPlural)
		switch {
		case !isPlural && !slices.EqualFunc(s.words, words, isSameOrPlural):
			continue
		case found != nil:
			err = fmt.Errorf("%s may mean %s or %s", input.Quote(name), input.Quote(found.name), input.Quote(s.name))
		case isPlural && !allowsPlural:
			err = fmt.Errorf("%s has no count; write %s or %s", input.Quote(name), input.Quote(s.name), input.Quote(s.name+" x2"))
		}
		found = cmp.Or(found, s)
	}
	return found, err
}

// pluralEndings are pairs of a singular and a plural ending, without accents.
var pluralEndings = [][2]string{{"", "s"}, {"", "es"}, {"", "e"}, {"", "n"}, {"", "en"}, {"n", "nnen"}, {"y", "ies"}, {"man", "men"}, {"person", "people"}}

func isSameOrPlural(plural, singular string) bool {
	const minLength = 3 // "CS" is not the plural of "C"
	return plural == singular || len(singular) >= minLength && slices.ContainsFunc(pluralEndings, func(endings [2]string) bool {
		stem, isSingular := strings.CutSuffix(singular, endings[0])
		ending, hasStem := strings.CutPrefix(plural, stem)
		return isSingular && hasStem && ending == endings[1]
	})
}
