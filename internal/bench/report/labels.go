package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Label is a display name for the configurations whose names contain all words of Selector.
type Label struct{ Text, Selector string }

// applyLabels renames the series, and orders them as labels does, with unlabeled series last.
func (r *Report) applyLabels(labels []Label) error {
	var names []string
	for _, seedSeries := range groupByName(r.series) {
		names = append(names, seedSeries[0].name)
	}
	namesByLabel := make([][]string, len(labels))
	for _, name := range names {
		index, err := selectLabel(labels, name)
		if err != nil {
			return err
		}
		if index >= 0 {
			namesByLabel[index] = append(namesByLabel[index], name)
		}
	}
	newNames, ranks := map[string]string{}, map[string]int{}
	for i, label := range labels {
		if len(namesByLabel[i]) == 0 {
			return fmt.Errorf("label %q: %q selects none of the configurations %q", label.Text, label.Selector, names)
		}
		for _, name := range namesByLabel[i] {
			newNames[name], ranks[name] = appendDistinctWords(label.Text, name, namesByLabel[i]), i-len(labels)
		}
	}
	slices.SortStableFunc(r.series, func(a, b series) int { return ranks[a.name] - ranks[b.name] })
	oldNames := map[string]string{}
	for i, s := range r.series {
		newName := cmp.Or(newNames[s.name], s.name)
		if oldName, ok := oldNames[newName]; ok && oldName != s.name {
			return fmt.Errorf("the configurations %q and %q both have the label %q", oldName, s.name, newName)
		}
		oldNames[newName], r.series[i].name = s.name, newName
	}
	return nil
}

// selectLabel returns the index of the matching label with the most words, or -1.
func selectLabel(labels []Label, name string) (int, error) {
	nameWords := strings.Fields(name)
	bestIndex, tiedIndex, maxWordCount := -1, -1, 0
	for i, label := range labels {
		words := strings.Fields(label.Selector)
		switch {
		case slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(nameWords, word) }):
		case len(words) > maxWordCount:
			bestIndex, tiedIndex, maxWordCount = i, -1, len(words)
		case len(words) == maxWordCount && bestIndex >= 0:
			tiedIndex = i
		}
	}
	if tiedIndex >= 0 {
		return 0, fmt.Errorf("the labels %q and %q both select the configuration %q; add a word to one of them",
			labels[bestIndex].Text, labels[tiedIndex].Text, name)
	}
	return bestIndex, nil
}

// appendDistinctWords appends to text the words of name that some of allNames lack.
func appendDistinctWords(text, name string, allNames []string) string {
	for word := range strings.FieldsSeq(name) {
		if slices.ContainsFunc(allNames, func(other string) bool { return !slices.Contains(strings.Fields(other), word) }) {
			text += " " + word
		}
	}
	return text
}
