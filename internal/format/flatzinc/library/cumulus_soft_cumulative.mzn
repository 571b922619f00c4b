% The area of the load above the capacity is at most overload. No argument but s is negative.
predicate cumulus_soft_cumulative(array[int] of var int: s, array[int] of var int: d,
  array[int] of var int: r, var int: capacity, var int: overload);
