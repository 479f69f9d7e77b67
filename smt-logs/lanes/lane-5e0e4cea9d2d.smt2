; Keel wrote lane-5e0e4cea9d2d.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:8:29
; Definition: lane
; Source:     v[(i + 1) * w - 1 .. i * w]
; Goal:       the index or slice lies inside its vector
; Verdict:    proved (search)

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
(assert
  (not
    (and
      (<= 0 (* |'i| |'w|))
      (<= (* |'i| |'w|) (- (* (+ |'i| 1) |'w|) 1))
      (< (- (* (+ |'i| 1) |'w|) 1) (* |'n| |'w|)))))

(check-sat)
