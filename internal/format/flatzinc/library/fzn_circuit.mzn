include "all_different.mzn";

% Each arc that does not enter the first node increases the rank, which excludes subtours.
% The rank constraints are guarded differences, in which the engine detects cycles directly.
predicate fzn_circuit(array[int] of var int: next) =
  if length(next) = 0 then true else
    let {
      set of int: Nodes = index_set(next);
      array[Nodes] of var 1..card(Nodes): rank;
    } in
    all_different(next) /\
    forall(i in Nodes)(next[i] in Nodes diff {i}) /\
    forall(i, j in Nodes where i != j /\ j != min(Nodes))(next[i] = j -> rank[i] < rank[j])
  endif;
