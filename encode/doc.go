// Package encode translates a model into clauses, and decodes the result of a SAT solver into an
// assignment.
//
// [New] writes the clauses to a [Sink], such as your own SAT solver, which may also contain other
// clauses. The returned [Encoding] provides the literal of any bound x ≤ v, links a presence
// literal to a literal of the sink, and decodes a satisfying assignment. [WriteCNF], [WriteWCNF]
// and [WriteOPB] write files for external SAT, MaxSAT and pseudo-Boolean solvers. [WriteLP] and
// [WriteMiniZinc] write files for MIP and CP solvers. [ReadMapping] and [DecodeOutput] decode the
// result for a written file, without the model.
//
// An integer has the order encoding, or a binary encoding if its domain is large. A [Decomposition]
// translates each cumulative into pseudo-Boolean constraints, and a [PB] encoding translates those
// into clauses, unless you supply a [SumEncoder]. The output is deterministic: the same model and
// options produce the same clauses in the same order.
package encode
