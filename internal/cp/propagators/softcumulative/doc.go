// Package softcumulative propagates a budget on the cost of a resource's load.
//
// Rule: package loadcost prices each unit of load, so that the cost is at least the sum of the tasks'
// cheapest starts minus a constant. That raises the budget. A start or a presence is excluded if its price,
// plus its overload on top of the other tasks' compulsory parts, exceeds what the budget leaves. One
// propagator prices only the times of a certain overload, and is exact for fixed tasks. A redundant one
// optimises the prices, which includes every bound by energy.
//
// Explanation: for each task, the widest window in which it keeps its price, less a part of the slack. For
// an exclusion, also the compulsory parts under the overload.
//
// Cost: O(n·s) for each evaluation and explanation, where a window has s steps of the profile and the prices.
//
// Sources: De Clercq, Petit, Beldiceanu and Jussien, "Filtering algorithms for discrete cumulative problems
// with overloads of resource"; Simonis and Hadzic, "A resource cost aware cumulative".
package softcumulative
