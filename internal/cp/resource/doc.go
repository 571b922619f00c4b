// Package resource holds what the cumulative propagators share: tasks expressed as engine views,
// their ranking by time, and a throttle for expensive propagators.
package resource
