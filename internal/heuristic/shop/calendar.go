package shop

import (
	"encoding/binary"
	"slices"

	"github.com/cumulus-solver/cumulus/internal/problem"
	"github.com/cumulus-solver/cumulus/model"
)

// A Calendar holds the intervals in which an option does not work.
type Calendar struct {
	// The option overlaps no block, and pauses during the breaks.
	blocks, breaks model.Breaks
	reversed       *Calendar
}

func (c *Calendar) fit(o *Option, start, minEnd int64) (int64, int64) {
	if len(c.breaks) == 0 {
		start = max(start, minEnd-o.MaxDuration)
	} else if minEnd > start+o.Duration {
		start = max(start, c.breaks.Origin(minEnd-1, o.Duration)+1)
	}
	for blocks := c.listBlocksAfter(start); ; blocks = blocks[1:] {
		end := start + o.Duration
		if len(c.breaks) > 0 {
			end = c.breaks.End(start, o.Duration)
			start = c.breaks.Origin(end, o.Duration)
		}
		end = max(end, minEnd)
		if len(blocks) == 0 || blocks[0].From >= end {
			return start, end
		}
		start = max(start, blocks[0].To)
	}
}

// listBlocksAfter returns the blocks that end after time.
func (c *Calendar) listBlocksAfter(time int64) model.Breaks {
	low, high := 0, len(c.blocks)
	for low < high {
		if middle := (low + high) / 2; c.blocks[middle].To <= time {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return c.blocks[low:]
}

func reverseBreaks(breaks model.Breaks) (reversed model.Breaks) {
	for _, b := range slices.Backward(breaks) {
		reversed = reversed.Add(-b.To, -b.From)
	}
	return reversed
}

// A calendarCache lets the options with the same resources and breaks share a calendar.
type calendarCache struct {
	problem   *problem.Problem
	calendars map[calendarKey]*Calendar
}

type calendarKey struct {
	// resources encodes the indices of the resources that have fixed loads.
	resources  string
	firstBreak *model.Break
}

// findCalendar returns nil if o has no breaks, and its resources have no fixed loads.
func (c *calendarCache) findCalendar(o *problem.Option) *Calendar {
	var resources []byte
	for _, demand := range o.Demands {
		if len(c.problem.Resources[demand.Index].Calendar) > 0 {
			resources = binary.LittleEndian.AppendUint32(resources, uint32(demand.Index))
		}
	}
	key := calendarKey{resources: string(resources)}
	if len(o.Breaks) > 0 {
		key.firstBreak = &o.Breaks[0]
	}
	if key == (calendarKey{}) || o.Duration == 0 {
		return nil
	}
	if c.calendars[key] == nil {
		var blocks model.Breaks
		for _, demand := range o.Demands {
			for _, b := range c.problem.Resources[demand.Index].Calendar {
				blocks = append(blocks, model.Break{From: b.From, To: b.To})
			}
		}
		blocks = problem.UniteBreaks([]model.Breaks{blocks})
		c.calendars[key] = &Calendar{blocks, o.Breaks, &Calendar{blocks: reverseBreaks(blocks), breaks: reverseBreaks(o.Breaks)}}
	}
	return c.calendars[key]
}

// Pauses reports whether the option has breaks, so that its length depends on its start.
func (o *Option) Pauses() bool { return o.Calendar != nil && len(o.Calendar.breaks) > 0 }
