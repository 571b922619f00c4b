package spreadsheet

// Entries of a people table that may or may not mean a skill that the plan requires.

import (
	"slices"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	compoundSeparatorPattern = input.NewPattern(`(?i)[&+/()]| (?:and|und|et|y|or|oder|ou) `)
	wildcardSkills           = strings.Fields("all any everything anything alle alles tous toutes todos todas")
)

// splitCompoundSkill returns the parts of a text such as "Fitter/Welder" or "Fitter (senior)", or nil.
func splitCompoundSkill(name string) (parts []string) {
	for _, part := range compoundSeparatorPattern().Split(name, -1) {
		if part = strings.TrimSpace(part); len(part) > 1 { // "R&D" has no parts
			parts = append(parts, part)
		}
	}
	if len(parts) < 2 {
		return nil
	}
	return parts
}

// findSimilarSkill returns an error if someone without the required skill s has an entry that may mean it.
func (r *peopleIndex) findSimilarSkill(s *skill) *Error {
	for _, other := range r.skills {
		cause := r.describeSimilarity(other, s)
		if cause != "" && slices.ContainsFunc(other.members, func(p *person) bool { return !p.hasSkill(s) }) {
			return other.firstCell.table.newCellError(other.firstCell.row, other.firstCell.column, "%s %s", input.Quote(other.name), cause)
		}
	}
	return nil
}

func (r *peopleIndex) describeSimilarity(other, s *skill) string {
	isUnknown := func(word string) bool { return r.skillByName[word] == nil }
	switch {
	case slices.EqualFunc(other.words, s.words, isSameOrPlural) || slices.EqualFunc(s.words, other.words, isSameOrPlural):
		return "may be the skill " + input.Quote(s.name) + "; use one spelling"
	case other.isRequired:
	case len(other.words) == 1 && slices.Contains(wildcardSkills, other.words[0]):
		return "may mean every skill; list the skills"
	case slices.Contains(other.parts, s),
		len(s.words) == 1 && slices.Contains(other.words, s.words[0]) && !slices.ContainsFunc(other.words, isUnknown):
		return "may be one skill or several; separate skills with commas, or rename it"
	}
	return ""
}
