include "all_different.mzn";

% As in fzn_circuit, each arc increases the rank unless it enters the root. The root is a node that
% cannot be skipped if one is known, and otherwise the first node that is not skipped.
predicate fzn_subcircuit(array[int] of var int: next) =
  if length(next) = 0 then true else
    let {
      set of int: Nodes = index_set(next);
      set of int: Required = {i | i in Nodes where not (i in dom(next[i]))};
      array[Nodes] of var 1..card(Nodes): rank;
      array[Nodes] of var bool: isRoot = array1d(Nodes,
        [if card(Required) > 0 then j = min(Required) else forall(i in Nodes where i < j)(next[i] = i) endif | j in Nodes]);
    } in
    forall(i in Nodes)(next[i] in Nodes) /\
    all_different(next) /\
    forall(i, j in Nodes where i != j)(next[i] != j \/ isRoot[j] \/ rank[i] < rank[j])
  endif;
