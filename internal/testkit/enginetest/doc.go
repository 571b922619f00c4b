// Package enginetest checks the engine and its propagators against brute force.
// [Check] verifies solutions, nogoods and explanations, and random.go generates the models.
package enginetest
