include "cumulus_start.mzn";
include "span.mzn";

% The task equals the one alternative that occurs, so no minimum or maximum is needed.
% span.mzn is included because the standard version of this file includes it.
predicate fzn_alternative(var opt int: s0, var int: d0, array[int] of var opt int: s, array[int] of var int: d) =
  sum(start in s)(occurs(start)) = occurs(s0) /\
  (occurs(s0) \/ d0 = 0) /\
  forall(i in index_set(s))(occurs(s[i]) -> cumulus_start(s0) = cumulus_start(s[i]) /\ d0 = d[i]);
