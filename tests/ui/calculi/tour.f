/* The plain calculi, with one statement for each kind of thing. */
Point = {x:Nat, y:Nat};
origin = {x=0, y=0} as Point;
if iszero origin.x then {x=true, y=1} else {y=2, z=unit};
let {x=a:Nat} = origin in succ a;
(unit; "text");
timesfloat 1.5 4.0;
case inr true as Nat + Bool of inl n ==> iszero n | inr b ==> b;
<some=3>;
letrec length : List Bool -> Nat = lambda l. if isnil[Bool] l then 0 else succ (length (tail[Bool] l))
in length (cons[Bool] true (cons[Bool] false nil[Bool]));
keep = lambda P <: Point. lambda p:P. {point=p, x=p.x};
keep [{x:Nat, y:Nat, z:Bool}] {x=1, y=2, z=true};
lambda x:Bot. x x;
Base;
Small <: Base;
small : Small;
lambda f:Base -> Unit. f small;
