; Keel wrote lane-028b2f8f3854.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:7:12
; Definition: lane
; Source:     forall 'n 'w 'i, 'w in {8, 16, 32} & 0 <= 'i < 'n. (bits('n * 'w), int('n), int(...
; Goal:       the declaration keeps a width or an exponent from being negative
; Verdict:    proved (bounds)

(set-info :status unsat)
(set-logic QF_UFNIA)
(declare-const |'w| Int)

; From the signature, at lanes.sail:7:29
(assert (or (= |'w| 8) (= |'w| 16) (= |'w| 32)))

; The goal, negated
(assert (not (>= |'w| 0)))

(check-sat)
