% The start of an optional task. The standard deopt aborts on a value that is fixed to absent.
function var int: cumulus_start(var opt int: s) =
  if not is_fixed(s) then deopt(s) elseif occurs(fix(s)) then deopt(fix(s)) else 0 endif;
