package verify

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

// A resultFile is the content of [ScheduleFile].
type resultFile struct {
	Result
	project.Schedule
}

// resultKeys lists the JSON keys of a resultFile at all levels.
var resultKeys = [...]string{
	"status", "objective", "objectives", "bound", "tasks", "resources",
	"name", "mode", "start", "duration", "end", "demand", "absent", "capacity", "peak",
}

// parseResult rejects a file that another JSON parser could read differently.
func parseResult(data []byte) (*resultFile, error) {
	var claimed resultFile
	if err := json.Unmarshal(data, &claimed); err != nil {
		return nil, locateJSONError(data, err)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := checkKeys(decoder, ""); err != nil {
		return nil, addLineNumber(data, decoder.InputOffset(), err)
	}
	return &claimed, nil
}

// checkKeys reads one JSON value, and rejects duplicate keys and keys in the wrong case.
// [json.Unmarshal] accepts both, and other parsers resolve them differently.
func checkKeys(decoder *json.Decoder, parent string) error {
	firstToken, err := decoder.Token()
	if _, nested := firstToken.(json.Delim); err != nil || !nested {
		return err
	}
	seen := map[string]bool{}
	for decoder.More() {
		var key string
		if firstToken == json.Delim('{') {
			token, err := decoder.Token()
			if err != nil {
				return err
			}
			key, _ = token.(string)
			if seen[key] {
				return fmt.Errorf("duplicate key %q", key)
			}
			seen[key] = true
		}
		for _, knownKey := range resultKeys {
			if parent != "demand" && key != knownKey && strings.EqualFold(key, knownKey) { // The keys of "demand" are resource names.
				return fmt.Errorf("the key %q must be written %q", key, knownKey)
			}
		}
		if err := checkKeys(decoder, key); err != nil {
			return err
		}
	}
	_, err = decoder.Token()
	return err
}
