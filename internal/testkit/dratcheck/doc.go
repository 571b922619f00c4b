// Package dratcheck checks refutations in tests, and imports no solver code. It reads DRAT text,
// but accepts only lemmas that follow by unit propagation, and only deletions of existing clauses.
package dratcheck
