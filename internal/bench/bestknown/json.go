package bestknown

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	jsonPattern = input.NewPattern(`^\s*\[\s*\{`)
	// rcpspLibNamePattern matches RCPSPLib's name for a PSPLIB instance: j30_1_2 is j301_2.sm.
	rcpspLibNamePattern = input.NewPattern(`^(j(?:30|60|90|120))_(\d+_\d+)$`)
)

// A jsonEntry is an element of the array in bks.json.
type jsonEntry struct {
	Instance string `json:"instance"`
	Lower    *int64 `json:"lower_bound"`
	Upper    *int64 `json:"upper_bound"`
}

// readJSON adds the entries of a bks.json file. With an error, it returns the offset of the invalid entry.
func (t Table) readJSON(text string) (offset int, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		offset = len(text) - len(strings.TrimLeft(text[decoder.InputOffset():], ", \t\n"))
		var entry jsonEntry
		err = decoder.Decode(&entry)
		if typeErr, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return offset, fmt.Errorf("expected an object with a string instance and integers lower_bound and upper_bound, got %s",
				strings.TrimSpace(typeErr.Field+" "+typeErr.Value))
		}
		if err == nil {
			err = t.addJSONEntry(entry)
		}
	}
	if err == nil && !json.Valid([]byte(text)) {
		return int(decoder.InputOffset()), errors.New("expected the end of the array and of the file")
	}
	return offset, err
}

func (t Table) addJSONEntry(entry jsonEntry) error {
	bounds := Bounds{Lower: entry.Lower, Upper: entry.Upper}
	if bounds == (Bounds{}) {
		return nil
	}
	if err := t.addBounds("", entry.Instance, bounds); err != nil {
		return err
	}
	if match := rcpspLibNamePattern().FindStringSubmatch(entry.Instance); match != nil {
		return t.addBounds("", match[1]+match[2]+".sm", bounds)
	}
	return nil
}
