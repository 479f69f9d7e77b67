/* flags: --derivation */
(lambda X <: {a:Nat}. lambda r:X. r.a) [{a:Nat, b:Bool}] {b=true, a=0, c=unit};
