; Keel wrote select-16cf6653c949.smt2 and may replace it. Delete this line to keep it.
;
; Place:      lanes.sail:11:32
; Definition: select
; Source:     word[unsigned(index)]
; Goal:       the index or slice lies inside its vector
; Verdict:    proved (bounds)

(set-info :status unsat)
(set-logic QF_UFNIA)
(declare-fun pow2 (Int) Int)
(declare-const |'k| Int)
(declare-const unsigned Int)

; From the signature, at lanes.sail:10:25
(assert (<= 0 |'k|))
(assert (<= |'k| 5))

; From the type of a value, at lanes.sail:11:37
(assert (<= 0 unsigned))
(assert (<= unsigned (- (pow2 |'k|) 1)))

; The goal, negated
(assert (not (and (<= 0 unsigned) (< unsigned 32))))

; (pow2 n) is 2 ^ n, and left open for negative n. Its laws, as used here:
(assert (or (and (>= |'k| 0) (> (pow2 |'k|) |'k|)) (and (not (>= |'k| 0)) (>= (pow2 |'k|) 0))))
(assert
  (and (=> (>= |'k| 0) (=> (<= |'k| 0) (<= (pow2 |'k|) 1))) (=> (>= |'k| 0) (>= (pow2 |'k|) 1))))
(assert
  (and (=> (>= |'k| 0) (=> (<= |'k| 1) (<= (pow2 |'k|) 2))) (=> (>= |'k| 1) (>= (pow2 |'k|) 2))))
(assert
  (and (=> (>= |'k| 0) (=> (<= |'k| 2) (<= (pow2 |'k|) 4))) (=> (>= |'k| 2) (>= (pow2 |'k|) 4))))
(assert
  (and (=> (>= |'k| 0) (=> (<= |'k| 3) (<= (pow2 |'k|) 8))) (=> (>= |'k| 3) (>= (pow2 |'k|) 8))))
(assert
  (and (=> (>= |'k| 0) (=> (<= |'k| 5) (<= (pow2 |'k|) 32))) (=> (>= |'k| 5) (>= (pow2 |'k|) 32))))

(check-sat)
