// Package record writes the derivations of engines as a proof, in the format that package checker
// reads. The records are streamed to a temporary file. At the end they are trimmed to the root bounds
// and the records on which those depend.
package record
