; Keel wrote lane-4ed3e8164390.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:8:29
; Definition: lane
; Source:     v[(i + 1) * w - 1 .. i * w]
; Goal:       the widths are equal
; Verdict:    proved (bounds)

(set-info :status unsat)
(set-logic QF_UFNIA)
(declare-const |'w| Int)
(declare-const |'i| Int)
(declare-const |'n| Int)

; From the signature, at lanes.sail:7:29
(assert (or (= |'w| 8) (= |'w| 16) (= |'w| 32)))
(assert (<= 0 |'i|))
(assert (< |'i| |'n|))

; The goal, negated
(assert (not (= (+ (- (- (* (+ |'i| 1) |'w|) 1) (* |'i| |'w|)) 1) |'w|)))

(check-sat)
