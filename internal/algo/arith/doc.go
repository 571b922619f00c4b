// Package arith provides rounded integer division, GCD and saturating arithmetic.
package arith
