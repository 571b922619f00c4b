// Package slack computes how far each task of a schedule can be delayed without increasing the
// makespan.
//
// It shifts the tasks right in order of descending end, each as far as its window, successors,
// resources and stocks allow. Every intermediate schedule is valid, so each slack is attainable.
// Without resources and maximum lags, the slack is the total float of the critical path method. With
// them, the maximum delay is itself a scheduling problem, and may be larger.
package slack
