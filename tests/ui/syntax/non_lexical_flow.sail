// flags: --sail-version 0.19 --non-lexical-flow
default Order dec
$include <prelude.sail>

union exception = { Reserved : unit }

function fine(size : bits(2)) -> range(0, 2) = {
  if size == 0b11 then { throw Reserved() };
  let n = unsigned(size);
  n
}

function other_value(size : bits(2)) -> range(0, 2) = {
  if size == 0b10 then { throw Reserved() };
  let n = unsigned(size);
  n //~ error[unproved-constraint]
}
