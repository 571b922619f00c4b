include "cumulus_start.mzn";

predicate cumulus_cumulative_opt(array[int] of var int: s, array[int] of var int: d,
  array[int] of var int: r, var int: b, array[int] of var bool: present);

predicate fzn_cumulative_opt(array[int] of var opt int: s, array[int] of var int: d,
  array[int] of var int: r, var int: b) =
  cumulus_cumulative_opt([cumulus_start(start) | start in s], d, r, b, [occurs(start) | start in s]);
