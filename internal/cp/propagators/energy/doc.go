// Package energy propagates cumulatives by the energy (height × duration) that tasks must use in a
// time window.
//
// The algorithms in ttef.go, edgefinding.go, energetic.go and tightest.go only select candidate
// windows. Shared code makes the inferences (window.go) and explains them (explain.go), so an error
// in an algorithm can lose an inference but cannot cause a wrong one.
package energy
