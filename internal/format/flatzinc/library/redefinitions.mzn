% Set variables become arrays of Booleans.
include "nosets.mzn";

% No half-reified (_imp) builtin is declared: MiniZinc 2.6 also emits them where both
% directions are needed, which admits wrong solutions. The solver drops unused directions itself.
