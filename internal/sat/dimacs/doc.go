// Package dimacs reads and writes the files that are exchanged with an external SAT, MaxSAT or pseudo-Boolean solver.
//
// A [Writer] streams constraints as CNF, WCNF or OPB. The header comments contain a digest of the constraints and
// map each [Integer] to its Boolean variables. [Open] reads such a file back, [ReadResult] parses the solver's output,
// and [File.Verify] checks that the output belongs to the file.
package dimacs
