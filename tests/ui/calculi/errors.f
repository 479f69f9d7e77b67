(lambda r:{a:{b:Nat}} -> Nat. r) (lambda r:{a:{b:Nat, c:Nat}}. 0) 1 2; /*~ error[type-mismatch] */
lambda f:{a:{b:Nat}}. f as {a:{b:Bool}}; /*~ error[type-mismatch] */
inl 0; /*~ error[cannot-infer] */
if true then 1; /*~ error[syntax] */
{*Nat, 0} as {Some X, X}; /*~ error[unsupported] */
first = lambda l:List Nat. head[Nat] l; /*~ error[run-time] */
first nil[Nat];
