predicate bool_clause_reif(array[int] of var bool: as, array[int] of var bool: bs, var bool: r);
predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);

predicate array_float_maximum(var float: m, array[int] of var float: xs) =
  abort("floats are not supported: use integers and Booleans");
predicate array_float_minimum(var float: m, array[int] of var float: xs) =
  abort("floats are not supported: use integers and Booleans");
