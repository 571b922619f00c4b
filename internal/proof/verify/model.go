package verify

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/cumulus-solver/cumulus/model"
)

var errModelMismatch = errors.New("not the model of this project: the file was modified, or comes from another project, deadline or version")

// An indexedCalendar refers to its breaks by their index in the key "BreakLists".
type indexedCalendar struct {
	model.Calendar
	Breaks int `json:"Breaks"`
}

// WriteModel writes the content of [ModelFile]. Version 2 stores each list of breaks once. In
// version 1, which has no "Version" key, each calendar repeats its breaks. A model without
// calendars is written as version 1.
func WriteModel(w io.Writer, m *model.Model) error {
	if err := encodeModel(w, m, len(m.Calendars) > 0); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

// encodeModel streams m as compact JSON, since a model with setups can take hundreds of megabytes.
func encodeModel(w io.Writer, m *model.Model, isVersion2 bool) error {
	out, prefix := bufio.NewWriterSize(w, 1<<16), "{"
	if isVersion2 {
		prefix = `{"Version":2,`
	}
	err := cmp.Or(encodeList(out, prefix+`"Domains":`, m.Domains), encodeList(out, `,"Cumulatives":`, m.Cumulatives),
		encodeList(out, `,"Linears":`, m.Linears), encodeList(out, `,"Clauses":`, m.Clauses))
	if isVersion2 {
		calendars, breakLists := indexBreaks(m.Calendars)
		err = cmp.Or(err, encodeList(out, `,"Calendars":`, calendars), encodeList(out, `,"BreakLists":`, breakLists))
	} else if len(m.Calendars) > 0 {
		err = cmp.Or(err, encodeList(out, `,"Calendars":`, m.Calendars))
	}
	return cmp.Or(err, encodeList(out, `,"Objective":`, m.Objective), out.WriteByte('}'), out.Flush())
}

// encodeList writes prefix, and then items as [json.Marshal] would, one element at a time.
func encodeList[T any](out *bufio.Writer, prefix string, items []T) error {
	if items == nil {
		_, err := out.WriteString(prefix + "null")
		return err
	}
	out.WriteString(prefix + "[")
	for i := range items {
		data, err := json.Marshal(&items[i])
		if err != nil {
			return err
		}
		if i > 0 {
			out.WriteByte(',')
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
	}
	return out.WriteByte(']')
}

// indexBreaks returns the calendars with indices into the distinct lists of breaks, which are in
// order of first use.
func indexBreaks(calendars []model.Calendar) (indexed []indexedCalendar, breakLists []model.Breaks) {
	type sliceID struct {
		first  *model.Break
		length int
	}
	// The result depends only on the content. Slice identity saves formatting a shared list again.
	indexByID, indexByContent := map[sliceID]int{}, map[string]int{}
	for _, calendar := range calendars {
		id := sliceID{length: len(calendar.Breaks)}
		if id.length > 0 {
			id.first = &calendar.Breaks[0]
		}
		if _, found := indexByID[id]; !found {
			content := fmt.Sprint(calendar.Breaks)
			if _, found := indexByContent[content]; !found {
				indexByContent[content], breakLists = len(breakLists), append(breakLists, calendar.Breaks)
			}
			indexByID[id] = indexByContent[content]
		}
		indexed = append(indexed, indexedCalendar{calendar, indexByID[id]})
	}
	return indexed, breakLists
}

// checkModelFile checks that the named file, which other proof checkers read, is m in either version.
func checkModelFile(directory fs.FS, name string, m *model.Model) error {
	var expected bytes.Buffer
	if err := WriteModel(&expected, m); err != nil {
		return err
	}
	const maxBytesPerBreak = 80 // in version 1
	maxBytes := int64(expected.Len()) + maxTextBytes
	for _, calendar := range m.Calendars {
		maxBytes += maxBytesPerBreak * int64(len(calendar.Breaks))
	}
	data, err := readText(directory, name, maxBytes)
	if err != nil {
		return err
	}
	var compact bytes.Buffer
	if json.Compact(&compact, data) != nil {
		return locateJSONError(data, json.Unmarshal(data, new(json.RawMessage))) // Compact reports no offset.
	}
	if bytes.Equal(compact.Bytes(), bytes.TrimSpace(expected.Bytes())) {
		return nil
	}
	// Version 1 may be too large to hold twice. Both are complete JSON values, so no bytes can remain.
	return encodeModel(&comparingWriter{compact.Bytes()}, m, false)
}

// A comparingWriter returns errModelMismatch at the first write that differs from the expected bytes.
type comparingWriter struct{ expected []byte }

func (w *comparingWriter) Write(data []byte) (int, error) {
	rest, matches := bytes.CutPrefix(w.expected, data)
	if !matches {
		return 0, errModelMismatch
	}
	w.expected = rest
	return len(data), nil
}
