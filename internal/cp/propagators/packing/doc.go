// Package packing propagates cumulatives whose tasks nearly fill their area.
//
// The area is limit × (latest end − earliest origin), and the slack is the area minus the energy
// of the tasks. The unused capacity of any schedule is at most the slack. The propagators in
// longesthole.go and knapsack.go exploit this.
//
// Both consider only present fixed-size tasks. That is sound, since removing tasks keeps a schedule
// valid.
package packing
