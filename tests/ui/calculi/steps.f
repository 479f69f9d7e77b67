/* flags: --steps */
(lambda x:Nat. if iszero x then {x, x} else {0, x}) (pred 1);
