include "cumulus_start.mzn";

predicate cumulus_disjunctive_strict_opt(array[int] of var int: s, array[int] of var int: d,
  array[int] of var bool: present);

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: s, array[int] of var int: d) =
  cumulus_disjunctive_strict_opt([cumulus_start(start) | start in s], d, [occurs(start) | start in s]);
