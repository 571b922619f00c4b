// Package split partitions a project into parts that can be solved independently, as in cube and
// conquer (Heule, Kullmann, Wieringa and Biere).
//
// Each split divides the start window of one task in two. Every schedule therefore lies in exactly one
// part, regardless of the heuristic that chose the splits.
package split
