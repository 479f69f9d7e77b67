; Keel wrote last-b5dfa5b5a6f0.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:14:20
; Definition: last
; Source:     v[length(v) - 1]
; Goal:       the index or slice lies inside its vector
; Verdict:    refuted (search)

(set-info :status sat)
(set-logic QF_UFNIA)
(declare-const |'n| Int)

; From the signature, at lanes.sail:13:23
(assert (>= |'n| 0))

; The goal, negated
(assert (not (and (<= 0 (- |'n| 1)) (< (- |'n| 1) |'n|))))

(check-sat)
