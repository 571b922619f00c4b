// Package compat tests that the public API stays compatible with the last release.
//
// The directory testdata holds the released types of each public package, in the export format
// that apidiff reads. Additions pass. A break passes only if the "Unreleased" section of
// CHANGELOG.md names the identifier in backquotes. At a release, record the API:
//
//	go test ./internal/testkit/compat -update
package compat
