; Keel wrote last-3e6afcafcf19.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:14:15
; Definition: last
; Source:     v
; Goal:       this code cannot be reached
; Verdict:    refuted (bounds)

(set-info :status sat)
(set-logic QF_UFNIA)
(declare-const |'n| Int)

; From the signature, at lanes.sail:13:23
(assert (>= |'n| 0))

; The goal, negated
(assert (not false))

(check-sat)
