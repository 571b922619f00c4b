// Package project describes scheduling problems in planning terms: named tasks that may have modes,
// pause or be optional, resources with calendars and setups, stocks, and precedences with lags.
// A task names its resources in a demand, or asks for them by skill in a [ResourceRequirement].
//
// Fill in a [Project], or read one with package instances, and pass it to Solve in package cumulus.
// [Project.Check] verifies a [Schedule] against the project directly, without a solver, and
// [Project.Value] computes its objective.
//
// [Project.Compile] converts a project to the constraints of package model, under a horizon that
// may exclude schedules. To add constraints that a project cannot express, use
// [Project.CompileBounded], which keeps every schedule.
package project
