// Package syntax parses the text and JSON forms of FlatZinc, as the MiniZinc handbook
// specifies them. Text is streamed one item at a time. Names are not resolved.
package syntax
