// Package symmetry breaks the symmetries between identical tasks.
//
// Colour refinement finds candidate tasks. For two candidates, a swap of variables is extended from
// their origins until it is an automorphism of the model, which is checked exactly. The swap may
// include other tasks, as for identical jobs.
//
// Each swap yields a prefix of a lex-leader constraint (Crawford, Ginsberg, Luks and Roy). All use
// the same variable order: presences, true first, and then origins. The lexicographically smallest
// of any symmetric solutions therefore satisfies them all.
package symmetry
