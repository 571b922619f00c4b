package slack

import (
	"math"
	"math/rand/v2"
)

// A profile is a step function of time with initial value 0. It is a treap of deltas, in which each
// node stores the maximum prefix sum of its subtree. Updates and queries take logarithmic time.
type profile struct{ root *treapNode }

type treapNode struct {
	time, delta       int64
	sum, maxPrefixSum int64
	priority          uint32
	left, right       *treapNode
}

// The limits of time. They can be negated and subtracted without overflow.
const minTime, maxTime = math.MinInt64 / 4, math.MaxInt64 / 4

// add raises the profile by amount during [from, to).
func (p *profile) add(from, to, amount int64) {
	p.root = p.root.insert(from, amount).insert(to, -amount)
}

func (c *treapNode) insert(time, delta int64) *treapNode {
	switch {
	case c == nil:
		c = &treapNode{time: time, delta: delta, priority: rand.Uint32()}
	case time == c.time:
		c.delta += delta
	case time < c.time:
		c.left = c.left.insert(time, delta)
		if c.left.priority > c.priority {
			newRoot := c.left
			c.left = newRoot.right
			newRoot.right, c = c.updateSums(), newRoot
		}
	default:
		c.right = c.right.insert(time, delta)
		if c.right.priority > c.priority {
			newRoot := c.right
			c.right = newRoot.left
			newRoot.left, c = c.updateSums(), newRoot
		}
	}
	return c.updateSums()
}

func (c *treapNode) updateSums() *treapNode {
	c.sum = c.left.subtreeSum() + c.delta
	c.maxPrefixSum = c.sum
	if c.left != nil {
		c.maxPrefixSum = max(c.maxPrefixSum, c.left.maxPrefixSum)
	}
	if c.right != nil {
		c.maxPrefixSum = max(c.maxPrefixSum, c.sum+c.right.maxPrefixSum)
		c.sum += c.right.sum
	}
	return c
}

func (c *treapNode) subtreeSum() int64 {
	if c == nil {
		return 0
	}
	return c.sum
}

// findFirstAbove returns the first time ≥ from at which the profile exceeds limit, or maxTime.
func (p *profile) findFirstAbove(from, limit int64) int64 {
	var value int64
	for c := p.root; c != nil; {
		if c.time <= from {
			value, c = value+c.left.subtreeSum()+c.delta, c.right
		} else {
			c = c.left
		}
	}
	if value > limit {
		return from
	}
	return p.root.findFirstAfter(from, limit)
}

// findFirstAfter searches the subtree for a time > from. limit is relative to the value before the
// subtree.
func (c *treapNode) findFirstAfter(from, limit int64) int64 {
	if c == nil || c.maxPrefixSum <= limit {
		return maxTime
	}
	prefixSum := c.left.subtreeSum() + c.delta
	if c.time > from {
		if time := c.left.findFirstAfter(from, limit); time != maxTime {
			return time
		}
		if prefixSum > limit {
			return c.time
		}
	}
	return c.right.findFirstAfter(from, limit-prefixSum)
}
