default Order dec
$include <prelude.sail>

scattered union no_cases //~ error[bad-scattered]
scattered enum no_members //~ error[bad-scattered]

val no_clauses : int -> int
scattered function no_clauses

scattered enum late
enum clause late = First
end late
enum clause late = Second //~ warning[bad-scattered]
